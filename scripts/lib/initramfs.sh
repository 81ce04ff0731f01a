# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The initramfs that mounts the Debian root over 9p.

# make_initramfs FILE
make_initramfs() {
	local tree=$1.d module count=10

	mkdir -p "$tree"/{bin,dev,modules}
	cp /usr/bin/busybox "$tree/bin/"
	cp "$TOP/scripts/guest.d/init" "$tree/init"

	# Unpacked here, as that is slow under emulation. The number keeps the order.
	for module in $(modprobe -S "$KERNEL_RELEASE" --show-depends -a 9pnet_virtio 9p overlay |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
		xz -dcf "$module" >"$tree/modules/$count.ko"
		count=$((count + 1))
	done
	(cd "$tree" && find . | cpio --quiet -o -H newc) >"$1"
	rm -r "$tree"
}
