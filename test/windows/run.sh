#!/usr/bin/env bash
# Runs test/windows on the real node.exe under Wine, with our driver loaded. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages wine wine64 g++-mingw-w64-x86-64-posix make

work=$(mktemp -d)
# A prefix of its own, which maps no drive but C:.
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
# node.exe cannot open a Unix path, and would say so at each start.
unset NODE_EXTRA_CA_CERTS
trap 'wineserver -k 2>/dev/null || true; rm -rf "$work"' EXIT

make_prefix() {
	export WINEPREFIX=$PWD/prefix
	quietly wine winecfg -v win10
	wineserver -w
}

windows_node=nodejs=20.20.0
node_folder=$(cached windows-node "$windows_node" unpack_conda win-64 "$windows_node")
template=$(cached wine-prefix "$(package_version wine)" make_prefix)
cp -a "$template/prefix" "$WINEPREFIX"
find "$WINEPREFIX/dosdevices" -mindepth 1 ! -name c: -delete

rig=$WINEPREFIX/drive_c/rig
bash scripts/prebuild.sh win32-x64
install_package "$rig"
cp -r test "$rig/"
cp "$node_folder/root/node.exe" "$rig/"
make -s -C kernel-module/windows OUTPUT="$rig/pioctl.sys"
make -s -C kernel-module/windows OUTPUT="$rig/fake-disk.sys" SOURCES="$(echo "$PROJECT"/test/windows/fake-disk/*.c)"
make -s -C kernel-module/windows OUTPUT="$rig/fake-pci.sys" ENTRY=start_both \
	CFLAGS="-include $PROJECT/test/windows/fake-pci/hardware.h" \
	SOURCES="$(echo "$PROJECT"/{test/windows/fake-pci,kernel-module/windows}/*.c) ../batch.c"
x86_64-w64-mingw32-gcc -shared -Wall -Wextra -Werror test/windows/fsctl-shim.c -lntdll \
	-o "$rig/test/fsctl-shim.node"

node_modules/.bin/jest --selectProjects windows --runInBand "$@"
