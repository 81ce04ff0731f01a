# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154 # scripts/guest sets the options.
#
# The initramfs that mounts the Debian root from the host.

# make_initramfs FILE
make_initramfs() {
	local tree=$1.d module count=10 needed=(9pnet_virtio 9p overlay)

	[[ $kernel != uml* ]] || needed=(overlay)
	[ -z "$root" ] || needed+=(virtio_pci virtio_console)
	mkdir -p "$tree"/{bin,dev,modules}
	cp "$root/usr/bin/busybox" "$tree/bin/"
	cp "$TOP/scripts/guest.d/init" "$tree/init"

	# Unpacked here, as that is slow under emulation. The number keeps the order.
	for module in $(modprobe -d "$root/" -S "$KERNEL_RELEASE" --show-depends -a "${needed[@]}" |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
		xz -dcf "$module" >"$tree/modules/$count.ko"
		count=$((count + 1))
	done
	(cd "$tree" && find . | cpio --quiet -o -H newc) >"$1"
	rm -r "$tree"
}
