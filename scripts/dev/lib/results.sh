# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Reads the logs of KTAP, cargo and pytest.

# The line that reports one test. One that is skipped has not passed.
PASSED='^ok [0-9]+ [^#]*$|^test .* \.\.\. ok$|^PASSED '
FAILED='^not ok [0-9]+|^ok [0-9]+ .*#|^test .* \.\.\. (FAILED|ignored)|^(FAILED|ERROR|SKIPPED|XFAIL|XPASS) '
# What follows the details of failures, where these do not stand before their test's own line.
END_OF_DETAILS='^test result: FAILED|^=+ (PASSES|short test summary info) =+$|^rvivid: error: '

# print_failures LOG: prints all but what leads up to a test that passed.
print_failures() {
	PASSED=$PASSED KEPT="$FAILED|$END_OF_DETAILS" awk '
		$0 ~ ENVIRON["PASSED"] { lines = ""; next }
		{ lines = lines $0 "\n" }
		$0 ~ ENVIRON["KEPT"] { printf "%s", lines; lines = "" }
		END { printf "%s", lines }' "$1"
}
