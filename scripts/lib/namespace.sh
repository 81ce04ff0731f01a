# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The private namespaces in which the Debian root is made and entered.

# Sets UNSHARE to the command that runs its arguments as root with mounts and
# processes of their own. Whatever they mount or start ends with them.
choose_namespaces() {
	UNSHARE=(unshare --mount --pid --fork --kill-child --mount-proc)
	if [ "$(id -u)" = 0 ]; then
		"${UNSHARE[@]}" true 2>/dev/null ||
			die "root may not create mount namespaces here" \
				"In a container, start it with --privileged."
		return
	fi

	# Packages own files as other users than root, hence the range of IDs.
	grep -qE "^($(id -un)|$(id -u)):" /etc/subuid 2>/dev/null ||
		die "$(id -un) has no subordinate user IDs" \
			"As root: usermod --add-subuids 200000-265535 --add-subgids 200000-265535 $(id -un)"
	UNSHARE+=(--map-root-user --map-auto)
	"${UNSHARE[@]}" true 2>/dev/null ||
		die "this machine does not let ordinary users create user namespaces" \
			"Run this as root, or allow them (sysctl user.max_user_namespaces, kernel.unprivileged_userns_clone)."
}

# Refuses a folder that would hide the Debian root's own files if mounted at its path.
check_shareable() {
	case $1 in
	/ | /bin | /cache | /cache/* | /dev | /etc | /lib* | /proc | /proc/* | /run | /sbin | /sys | \
		/sys/* | /usr | /usr/bin | /usr/lib | /usr/lib/* | /usr/sbin | /usr/share | /var)
		die "$1 cannot be shared: it would hide system files" \
			"Run this from a folder of your own."
		;;
	esac
}

# enter_root ROOT COMMAND...: runs inside the namespaces.
#
# The checkout and the current folder keep their paths, so that compiler
# messages and relative arguments mean the same on both sides.
enter_root() {
	local root=$1 here folder variable variables=()
	shift
	here=$(pwd -P)

	# As a mount point, the root can have namespaces nested in it.
	mount --bind "$root" "$root"
	mount -t proc proc "$root/proc"
	mount --rbind /dev "$root/dev"
	mount --rbind /sys "$root/sys"
	mount -t tmpfs tmpfs "$root/run"
	mount -t tmpfs tmpfs "$root/tmp"
	mount --bind "$CACHE" "$root/cache"
	for folder in "$here" "$TOP"; do
		mkdir -p "$root$folder"
		mount --rbind "$folder" "$root$folder"
	done

	# The network is the host's, and so are its names and its trust.
	for variable in /etc/resolv.conf /etc/hosts; do
		[ ! -e $variable ] || mount --bind $variable "$root$variable"
	done
	if [ -e /etc/ssl/certs/ca-certificates.crt ]; then
		cp /etc/ssl/certs/ca-certificates.crt "$root"/run/host-certificates.crt
		variables+=({SSL_CERT_FILE,CARGO_HTTP_CAINFO,PIP_CERT}"=/run/host-certificates.crt")
	fi
	for variable in TERM CI {http,https,no}_proxy {HTTP,HTTPS,NO}_PROXY PIP_INDEX_URL \
		"${!RVIVID_@}" "${!PROPTEST_@}"; do
		[ -z "${!variable:-}" ] || variables+=("$variable=${!variable}")
	done

	exec "$(PATH=$PATH:/usr/sbin:/sbin command -v chroot)" "$root" env -i -C "$here" \
		"${variables[@]}" HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/cache/python/bin \
		CARGO_HOME=/cache/cargo HOST_CACHE="$CACHE" RVIVID_CACHE=/cache RVIVID_IN_TOOLCHAIN=1 "$@"
}
