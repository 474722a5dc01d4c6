#!/usr/bin/env bash
# Builds the Nios II guest, and runs test/nios against it over a serial line. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/nios/rig/base.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

mkdir -p "$root"/{bin,dev,lib,proc,sys}
cp -L "$TOOLCHAIN"/sysroot/lib/{libc.so.6,ld-linux-nios2.so.1} "$root/lib"
"$TRIPLE-strip" "$root"/lib/*
"$TRIPLE-gcc" -Os -s -Wall -Wextra -Werror test/nios/guest/shell.c -o "$root/init"
make -s -C native/agent CROSS_COMPILE="$TRIPLE-" OUTPUT="$root/bin/pioctl-agent"
build_modules "$work/driver" KDIR="$KERNEL" ARCH=nios2 CROSS_COMPILE="$TRIPLE-"
cp "$work"/driver/*.ko "$root/lib"
pack_cpio "$root" >"$work/initrd"
ln -s "$KERNEL/vmlinux" "$work/kernel"
ln -s "$KERNEL/arch/nios2/boot/dts/10m50_devboard.dts" "$work/board.dts"

PIOCTL_GUEST=$work node_modules/.bin/jest --selectProjects nios --runInBand "$@"
