#!/usr/bin/env bash
# Builds the ARM guest from the packed project, and runs test/board on it. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/board/rig/base.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

bash scripts/prebuild.sh linux-arm
cp -a "$USERLAND/root" "$root"
install_package "$root/opt"
cp -r test "$root/opt/"
# i2c-bus has no prebuilt addon.
smbus=$root/opt/node_modules/i2c-bus
built=$(cached i2c-bus "$GUEST_NODE $(cat "$smbus/package.json")" \
	quietly arm-linux-gnueabihf-g++ -shared -fPIC -O1 -std=c++17 -DNODE_GYP_MODULE_NAME=i2c \
	-I"$GUEST_NODE/package/include/node" -I"$smbus/../nan" "$smbus/src/i2c.cc" -o i2c.node)
install -D "$built/i2c.node" "$smbus/build/i2c.node"
install -D "$GUEST_NODE/package/bin/node" "$root/usr/bin/node"
install test/board/guest/init "$root/init"
for source in test/board/guest/*.c; do
	arm-linux-gnueabihf-gcc -O2 -Wall -Wextra -Werror -Ikernel-module "$source" \
		-o "$root/usr/bin/$(basename "$source" .c)"
done

make -s -C native/agent CROSS_COMPILE=arm-linux-gnueabihf- OUTPUT="$root/usr/bin/pioctl-agent"

build_modules "$work/driver" KDIR="$KERNEL" ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-
mkdir "$root/modules"
find "$work/driver" "$KERNEL/drivers" -name '*.ko' -exec cp -t "$root/modules" {} +
pack_cpio "$root" >"$work/initrd"

dtc -q -@ -I dts -O dtb -o "$work/banks.dtbo" test/board/rig/banks.dtso
fdtoverlay -i "$KERNEL/arch/arm/boot/dts/aspeed/aspeed-ast2600-evb.dtb" -o "$work/board.dtb" \
	"$work/banks.dtbo"
cp "$work/board.dtb" "$work/no-symbols.dtb"
fdtput -r "$work/no-symbols.dtb" /__symbols__
ln -s "$KERNEL/arch/arm/boot/zImage" "$work/kernel"

PIOCTL_GUEST=$work node_modules/.bin/jest --selectProjects board --runInBand "$@"
