# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2054,SC2154 # Commas are QEMU's; scripts/guest sets the options.
#
# The QEMU command line, and the plumbing of the guest's standard streams.

add_machine() {
	if [[ $KERNEL_RELEASE == *arm64 ]]; then
		qemu=(qemu-system-aarch64 -machine virt -cpu cortex-a72)
		options+=" console=ttyAMA0"
		return
	fi

	qemu=(qemu-system-x86_64 -machine q35,sata=off,smbus=off,i8042=off)
	options+=" console=ttyS0"
	# /dev/kvm can exist and hang where the processor has no virtualisation.
	if [ -w /dev/kvm ] && grep -qwE 'vmx|svm' /proc/cpuinfo && [ -z "${RVIVID_NO_KVM:-}" ]; then
		qemu+=(-accel kvm -cpu host)
	else
		# Emulated "fast" string instructions move one byte at a time.
		qemu+=(-accel tcg -cpu max,erms=off,fsrm=off,fsrs=off,fzrm=off,fsrc=off,la57=off)
		# The guest reads the host's time stamp counter, and on a busy host can measure its
		# rate several times too low. BogoMIPS are twice the megahertz of that counter.
		options+=$(awk '$1 == "bogomips" { printf " tsc_early_khz=%d", $3 * 500; exit }' /proc/cpuinfo)
	fi
}

# share TAG FOLDER [OPTIONS]
share() {
	qemu+=(-virtfs "local,mount_tag=$1,path=${2//,/,,},security_model=none,multidevs=remap${3:-}")
}

# Once nobody reads the output, the command would block until the time-out.
relay() {
	cat "$JOB/$1" && return
	: >"$JOB/broken-pipe"
	kill "$(<"$JOB/pid")" 2>/dev/null
}

# A port for each stream keeps them apart, and lets input end on its own.
add_streams() {
	local name

	qemu+=(-device virtio-serial-pci)
	if [ -n "$interactive" ]; then
		qemu+=(-chardev stdio,id=terminal,signal=off -device virtconsole,chardev=terminal)
		return
	fi

	mkfifo "$JOB"/{stdin,stdout,stderr}
	# Reading a terminal would swallow what is typed ahead, or stop a background job.
	[ ! -t 0 ] || exec </dev/null
	cat <&0 >"$JOB/stdin" 2>/dev/null &
	feeder=$!
	relay stdout &
	relays+=($!)
	relay stderr >&2 &
	relays+=($!)

	qemu+=(-chardev "file,id=stdin,path=/dev/null,input-path=$JOB/stdin")
	for name in stdout stderr; do
		qemu+=(-chardev "file,id=$name,path=$JOB/$name")
	done
	for name in stdin stdout stderr; do
		qemu+=(-device "virtserialport,chardev=$name,name=$name")
	done
}

run_qemu() {
	local qemu relays=() feeder='' status=0
	local options="${kernel_options[*]} mitigations=off nokaslr"

	# Emulated clocks disagree when the host is busy; the kernel must not act on that.
	options+=" no_timer_check tsc=reliable"
	# Start-up self-tests of code that no guest uses take seconds under emulation.
	options+=" cryptomgr.notests"

	add_machine
	qemu+=(-nodefaults -no-user-config -display none -no-reboot -m "$memory" -smp "$cpus"
		-kernel "$KERNEL_IMAGE" -initrd "$JOB/initramfs" -append "$options"
		-serial "file:$JOB/serial" -pidfile "$JOB/pid")
	share root "$root/" ,readonly=on
	share job "$JOB"
	share top "$TOP"
	share here "$(pwd -P)"
	add_streams
	[ -z "$gdb" ] || qemu+=(-gdb "unix:${gdb//,/,,},server=on,wait=off")

	timeout --foreground --kill-after 10 "$timeout" "${qemu[@]}" 2>"$JOB/serial" || status=$?

	if [ -n "$feeder" ]; then
		kill "$feeder" 2>/dev/null || true
		# If QEMU never opened the pipes, the relays still wait for a writer.
		while kill -0 "${relays[@]}" 2>/dev/null; do
			: <>"$JOB/stdout" 3<>"$JOB/stderr"
			sleep 0.02
		done
	fi
	return $status
}
