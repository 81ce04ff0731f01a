# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154 # scripts/guest sets the options.
#
# The command line of User-Mode Linux. It gets one processor, as it crashes at times with more.

# The kernel sleeps in an interrupt if a line's pipe ends, so the input ends as on a terminal.
# Ctrl-V quotes each byte, Ctrl-D sends what has come, and one with nothing before it is the end.
relay_input() {
	until [ -e "$JOB/listening" ]; do sleep 0.1; done
	exec perl -e 'do { sysread STDIN, $_, 1024; syswrite STDOUT, s/./\cV$&/gsr . "\cD" } while length'
}

# A serial line has both directions, and can wait on a pipe but not on a file. So each stream goes
# through a pipe, and the line's other direction is one that stays empty.
run_uml() {
	local options=(mem="${memory}M" ncpus=1 seccomp=on uml_dir="$JOB" initrd="$JOB/initramfs"
		"${kernel_options[@]}" HOSTFS=1 con=none ssl=none "con0=fd:10,fd:6"
		"ssl0=fd:3,fd:11" "ssl1=fd:12,fd:4" "ssl2=fd:13,fd:5")
	local output errors relays=() status=0

	[ ! -t 0 ] || exec </dev/null
	mkfifo "$JOB"/{stdin,empty}
	relay_input <&0 >"$JOB/stdin" 2>/dev/null &
	exec {errors}> >(exec cat >&2)
	relays+=($!)
	exec {output}> >(exec cat {errors}>&-)
	relays+=($!)

	# The guest's memory is a file in TMPDIR. The kernel's own handler of SIGTERM panics.
	TMPDIR=$JOB timeout --signal PWR --kill-after 10 "$timeout" "$KERNEL_IMAGE" "${options[@]}" \
		3<>"$JOB/stdin" 4>&"$output" 5>&"$errors" 10<>"$JOB/empty" 11>&10 12<&10 13<&10 \
		</dev/null >"$JOB/serial" 2>&1 6>&1 || status=$?

	exec {output}>&- {errors}>&-
	wait "${relays[@]}"
	return $status
}
