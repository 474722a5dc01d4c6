# shellcheck shell=bash
# The cached half of the guest that is set up as a user's board is: Debian's own PREEMPT_RT kernel,
# DKMS and udev. Sets KERNEL_RT, DKMS and UDEV to their folders.

need_packages qemu-user

# ./kernel is the image, and ./build its KDIR.
unpack_rt_kernel() {
	local headers modpost=root/usr/lib/linux-kbuild-6.1/scripts/mod/modpost.real-lsb-32
	private_apt armhf
	headers=$(dependency_of linux-headers-rt-armmp linux-headers-)
	unpack_packages "$headers" "${headers/headers/image}" "$(dependency_of "$headers" linux-headers-)"
	rm -r root/lib
	# The build's own tools run on this machine.
	unpack_foreign "$(dpkg --print-architecture)" linux-kbuild-6.1
	# Debian's modpost knows the sizes of the kernel's structs only for its own architecture.
	mkdir target
	(cd target && unpack_foreign armhf linux-kbuild-6.1 libc6)
	printf '#!/bin/sh\nexec qemu-arm -L %q %q "$@"\n' "$PWD/target/root" "$PWD/target/$modpost" >"$modpost"
	relocate_headers "$headers"
	ln -s root/boot/vmlinuz-* kernel
}

# Node brings the other libraries that it needs, in newer versions.
udev_packages=(udev libacl1 libblkid1 libcap2 libkmod2 libselinux1 libpcre2-8-0 liblzma5)

KERNEL_RT=$(cached arm-rt-kernel linux-6.1 unpack_rt_kernel)
DKMS=$(cached dkms dkms unpack_foreign armhf dkms)
UDEV=$(cached arm-udev "${udev_packages[*]}" unpack_foreign armhf "${udev_packages[@]}")
export KERNEL_RT DKMS UDEV

# build_with_dkms KDIR ARCH CROSS_COMPILE OUTPUT: has DKMS build the driver in trees of its own, and
# copies the modules to OUTPUT. Nothing is installed. A warning fails it.
build_with_dkms() (
	trees=$(mktemp -d)
	trap 'rm -rf "$trees"' EXIT
	module=pioctl/$(node -p "require('$PROJECT/package.json').version")
	mkdir -p "$trees"/{dkms,source,install} "$4"
	cp -r "$PROJECT/kernel-module" "$trees/source/${module/\//-}"
	# For a kernel named "rig" there is no signing tool, so DKMS makes no key on this machine.
	ARCH=$2 CROSS_COMPILE=$3 KBUILD_EXTRA_WARN=1 KCFLAGS=-Werror MAKEFLAGS=CONFIG_DEBUG_INFO_BTF_MODULES= \
		quietly "$DKMS/root/usr/sbin/dkms" build "$module" -k rig -a "$2" --kernelsourcedir "$1" \
		--dkmstree "$trees/dkms" --sourcetree "$trees/source" --installtree "$trees/install" \
		--directive STRIP=no || { cat "$trees/dkms/$module/build/make.log" >&2 && exit 1; }
	cp "$trees/dkms/$module/rig/$2/module/"*.ko "$4"
)
