# SPDX-License-Identifier: GPL-2.0
#
# Makes a crate of the examples in doc comments. Only a block that is marked `text` is left out.

BEGIN { print "//! Examples.\n#![allow(unused)]" }
/^ *\/\/[\/!] ```/ {
	if (is_code)
		print "}"
	is_open = !is_open
	is_code = is_open && !/```text/
	if (is_code)
		print "fn example_" NR "() { // " FILENAME ":" FNR
	next
}
is_code { sub(/^ *\/\/[\/!] ?/, ""); print }
