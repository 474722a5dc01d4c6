#!/usr/bin/env bash
# Builds the ARM guests from the packed project, and runs test/board on them. Arguments go to jest;
# "--node FILE" runs that file instead.
cd "$(dirname "$0")/../.." || exit
source test/board/rig/base-arm64.sh
source test/board/rig/base-rt.sh
source test/release/base.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

bash scripts/prebuild.sh linux-arm linux-arm64
mkdir "$root"
cp -a "$USERLAND/root/." "$GUEST_NODE/root/." "$root"
install_package "$root/opt"
cp -r test "$root/opt/"
# i2c-bus has no prebuilt addon.
smbus=$root/opt/node_modules/i2c-bus
built=$(cached i2c-bus "$GUEST_NODE $(cat "$smbus/package.json")" \
	quietly arm-linux-gnueabihf-g++ -shared -fPIC -O1 -std=c++17 -DNODE_GYP_MODULE_NAME=i2c \
	-I"$GUEST_NODE/include"{,/node} -I"$smbus/../nan" "$smbus/src/i2c.cc" -o i2c.node)
install -D "$built/i2c.node" "$smbus/build/i2c.node"
install test/board/guest/init "$root/init"
for source in test/board/guest/*.c; do
	arm-linux-gnueabihf-gcc -O2 -Wall -Wextra -Werror -Ikernel-module "$source" \
		-o "$root/usr/bin/$(basename "$source" .c)"
done

make -s -C native/agent CROSS_COMPILE=arm-linux-gnueabihf- OUTPUT="$root/usr/bin/pioctl-agent"

build_modules "$work/driver" KDIR="$KERNEL" ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-
cp -r test/board/modules "$work/fakes"
make -s -C "$KERNEL" -j"$JOBS" ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf- M="$work/fakes" modules
mkdir "$root/modules"
find "$work/driver" "$work/fakes" "$KERNEL/drivers" -name '*.ko' -exec cp -t "$root/modules" {} +

build_released_driver() {
	cp -r "$RELEASE"/kernel-module/. .
	quietly make -j"$JOBS" KDIR="$KERNEL" ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-
}
install -D -t "$root/modules/released" "$(cached released-driver "$RELEASE $KERNEL" build_released_driver)/pioctl.ko"
mkdir "$root/opt/released"
(cd "$RELEASE" && cp -r --parents package.json dist prebuilds/linux-arm test/bank "$root/opt/released")

mkdir "$work/arm" "$work/arm64"
pack_cpio "$root" >"$work/arm/initrd"

# add_banks BASE OVERLAY OUTPUT
add_banks() {
	dtc -q -@ -I dts -O dtb -o "$work/banks.dtbo" "$RIG/$2"
	fdtoverlay -i "$1" -o "$3" "$work/banks.dtbo"
}

# Most of the board's nodes are groups of pins that nothing uses, and each walk of the tree would read them.
prune_tree() {
	local pins=/ahb/apb/syscon@1e6e2000/pinctrl used group label
	cp "$KERNEL/arch/arm/boot/dts/aspeed/aspeed-ast2600-evb.dtb" board.dtb
	dtc -q -I dtb -O dts board.dtb >board.dts
	used=$(grep -E 'pinctrl-[0-9]+ =' board.dts | grep -oE '0x[0-9a-f]+' | xargs printf '%d\n')
	for group in $(fdtget -l board.dtb "$pins"); do
		grep -qx "$(fdtget board.dtb "$pins/$group" phandle)" <<<"$used" && continue
		fdtput -r board.dtb "$pins/$group"
		label=$(awk -v path="\"$pins/$group\";" '$3 == path { print $1 }' board.dts)
		[[ -z $label ]] || fdtput -d board.dtb /__symbols__ "$label"
	done
}

add_banks "$(cached arm-tree "$KERNEL" prune_tree)/board.dtb" banks.dtso "$work/arm/board.dtb"
cp "$work/arm/board.dtb" "$work/arm/no-symbols.dtb"
fdtput -r "$work/arm/no-symbols.dtb" /__symbols__
add_banks "$work/arm/board.dtb" mistakes.dtso "$work/arm/mistakes.dtb"
add_banks "$work/arm/board.dtb" fpga.dtso "$work/arm/fpga.dtb"
ln -s "$KERNEL/arch/arm/boot/zImage" "$work/arm/kernel"

# The PREEMPT_RT guest has all of the above, and what a user would install.
mkdir "$work/rt"
cp -a "$UDEV/root" "$work/installed"
install -D -t "$work/installed/etc/udev/rules.d" -m 644 kernel-module/70-pioctl.rules
build_with_dkms "$KERNEL_RT/build" arm arm-linux-gnueabihf- "$work/installed/modules/rt"
pack_cpio "$work/installed" | cat "$work/arm/initrd" - >"$work/rt/initrd"
ln -s "$work/arm/mistakes.dtb" "$KERNEL_RT/kernel" "$work/rt"

# The arm64 guest has all of the above, which its kernel runs as 32-bit programs, and a 64-bit Node.
cp -a "$GUEST_NODE64/root/lib" "$root"
cp -a "$GUEST_NODE64/root/usr/lib" "$root/usr"
install "$GUEST_NODE64/root/usr/bin/node" "$root/usr/bin/node64"
build_with_dkms "$KERNEL64" arm64 aarch64-linux-gnu- "$root/modules/arm64"
cp -r test/board/modules "$work/fakes64"
make -s -C "$KERNEL64" ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- M="$work/fakes64" modules
find "$work/fakes64" "$KERNEL64/drivers" -name '*.ko' -exec cp -t "$root/modules/arm64" {} +
pack_cpio "$root" >"$work/arm64/initrd"
quietly qemu-system-aarch64 -M "virt,dumpdtb=$work/virt.dtb" -cpu cortex-a53 -smp 2 -m 4G -nic none -display none
fdtput -r "$work/virt.dtb" /pl031@9010000 /fw-cfg@9020000
add_banks "$work/virt.dtb" banks-arm64.dtso "$work/arm64/board.dtb"
add_banks "$work/arm64/board.dtb" mistakes-arm64.dtso "$work/arm64/mistakes.dtb"
ln -s "$KERNEL64/arch/arm64/boot/Image" "$work/arm64/kernel"

export PIOCTL_GUEST=$work
if [[ ${1:-} == --node ]]; then
	node "$2"
else
	# A guest keeps about one core busy.
	node_modules/.bin/jest --selectProjects board --maxWorkers=$((JOBS < 4 ? JOBS : 4)) \
		--testTimeout=600000 "$@"
fi
