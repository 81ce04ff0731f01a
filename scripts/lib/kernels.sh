# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Where the guest kernels live, and how Kbuild is called for each.

KERNEL_SOURCE=$CACHE/linux

# Sets KERNEL (its output folder), KERNEL_IMAGE, KERNEL_RELEASE (once known) and
# KERNEL_MAKE (the make command for it).
select_kernel() {
	case $1 in
	stock | debug) ;;
	*) die "there is no kernel called '$1'" "Choose stock or debug." ;;
	esac

	KERNEL=$CACHE/$1
	KERNEL_IMAGE=$KERNEL/vmlinuz
	KERNEL_RELEASE=$(cat "$KERNEL/release" 2>/dev/null || true)
	KERNEL_MAKE=(make -j"$(nproc)" --no-print-directory -C "$KERNEL_SOURCE" O="$KERNEL")
	if [ "$1" = stock ]; then
		KERNEL_MAKE+=(KERNELRELEASE="$KERNEL_RELEASE")
	else
		KERNEL_MAKE+=(LLVM=1)
	fi
	export KERNEL_IMAGE
}
