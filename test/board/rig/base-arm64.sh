# shellcheck shell=bash
# The slow, cached half of the arm64 rig. Sets KERNEL64, U_BOOT and GUEST_NODE64.

# shellcheck source=test/board/rig/base.sh
source "$(dirname "${BASH_SOURCE[0]}")/base.sh"
need_packages g++-aarch64-linux-gnu

kernel_make64() { make ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- -j"$JOBS" "$@"; }

configs64=("$RIG/kernel.config" "$RIG/kernel-arm64.config")

build_kernel64() {
	configure_kernel kernel_make64 "${configs64[@]}"
	quietly kernel_make64 Image modules
}

# Debian's own build for QEMU has no "fdt apply".
build_u_boot() {
	private_apt arm64 bookworm
	sed -i 's/^deb /deb-src /' apt/sources.list
	quietly apt-get "${APT[@]}" update
	quietly apt-get "${APT[@]}" source --download-only u-boot
	mkdir source
	tar -xf u-boot_*.orig.tar.* -C source --strip-components=1
	printf '%s\n' "${u_boot_options[@]}" >>source/configs/qemu_arm64_defconfig
	quietly make -C source CROSS_COMPILE=aarch64-linux-gnu- -j"$JOBS" qemu_arm64_defconfig
	quietly make -C source CROSS_COMPILE=aarch64-linux-gnu- -j"$JOBS" u-boot.bin
	mv source/u-boot.bin .
	rm -rf apt root source u-boot_*
}

u_boot_options=(CONFIG_OF_LIBFDT_OVERLAY=y)

KERNEL64=$(cached arm64-kernel "$(kernel_key g++-aarch64-linux-gnu "${configs64[@]}")" build_kernel64)
U_BOOT=$(cached u-boot "${u_boot_options[*]}" build_u_boot)/u-boot.bin
GUEST_NODE64=$(cached arm64-node trixie unpack_node arm64)
export KERNEL64 U_BOOT GUEST_NODE64
