# shellcheck shell=bash
# The slow, cached half of the ARM rig: kernel, Debian programs and Node.
# Sets KERNEL, USERLAND and GUEST_NODE to their folders.

RIG=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=test/rigs/common.sh
source "$RIG/../../rigs/common.sh"

need_packages qemu-system-arm g++-arm-linux-gnueabihf linux-source-6.12 device-tree-compiler \
	build-essential flex bison bc libssl-dev cpio xz-utils kmod

kernel_make() { make ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf- -j"$JOBS" "$@"; }

# configure_kernel MAKE CONFIG...: unpacks Linux here, with little more than those files ask for.
configure_kernel() {
	tar -xf /usr/src/linux-source-6.12.tar.xz --strip-components=1
	cat "${@:2}" >wanted.config
	quietly "$1" KCONFIG_ALLCONFIG=wanted.config allnoconfig
	cat "$RIG/kernel-unused.config" >>.config
	quietly "$1" olddefconfig
}

# kernel_key COMPILER CONFIG...: all that decides what such a kernel is.
kernel_key() {
	package_version linux-source-6.12 "$1"
	grep -h CONFIG_ "${@:2}" "$RIG/kernel-unused.config"
}

build_kernel() {
	configure_kernel kernel_make "$RIG/kernel.config"
	quietly kernel_make DTC_FLAGS=-@ zImage modules aspeed/aspeed-ast2600-evb.dtb
}

# unpack_node ARCH: Debian 13's Node 20 in ./root, and its headers in ./include. The C library that
# comes with it serves the guest's other programs too.
unpack_node() {
	private_apt "$1" trixie
	quietly apt-get "${APT[@]}" install -y --download-only --no-install-recommends nodejs
	unpack_packages libnode-dev libuv1-dev
	mv root/usr/include .
	find root -name '*.a' -delete
	# Programs look for their loader in /lib.
	mkdir root/lib
	ln -sr root/usr/lib/ld-linux-* root/lib
}

guest_packages=(busybox-static gpiod libgpiod2 i2c-tools libi2c0 memtool device-tree-compiler
	libfdt1 libyaml-0-2)

KERNEL=$(cached arm-kernel "$(kernel_key g++-arm-linux-gnueabihf "$RIG/kernel.config")" build_kernel)
USERLAND=$(cached arm-userland "${guest_packages[*]}" unpack_foreign armhf "${guest_packages[@]}")
GUEST_NODE=$(cached arm-node trixie unpack_node armhf)
export KERNEL USERLAND GUEST_NODE
