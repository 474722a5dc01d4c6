#!/usr/bin/env bash
# Static checks of the driver and the device-tree files. Nothing is loaded.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages linux-headers-amd64 linux-headers-6.12-amd64 device-tree-compiler dt-schema \
	sparse linux-source-6.12

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for series in 6.1 6.12; do
	headers=$(printf '%s\n' /usr/src/linux-headers-"$series".*[0-9]-amd64 | sort -V | tail -n 1)
	build_modules "$work/$series" KDIR="$headers" CONFIG_DEBUG_INFO_BTF_MODULES=
	say "the driver builds without warnings on Linux $series"
done

build_modules "$work/sparse" KDIR="$headers" CONFIG_DEBUG_INFO_BTF_MODULES= C=2 CF=-Wsparse-error
say "sparse has no complaint"

unpack_checkpatch() {
	tar -xf /usr/src/linux-source-6.12.tar.xz --strip-components=2 --wildcards \
		'*/scripts/checkpatch.pl' '*/scripts/spelling.txt' '*/scripts/const_structs.checkpatch'
}
tools=$(cached checkpatch "$(package_version linux-source-6.12)" unpack_checkpatch)
# A driver for many kernels has version tests and shims. Code for two systems has a compile-time
# assertion of its own, and macros whose arguments only one system uses.
declare -A excused=([batch.c]=NEW_TYPEDEFS [pioctl.h]=MACRO_ARG_UNUSED
	[compat.h]='LINUX_VERSION_CODE,CONSTANT_COMPARISON,COMPLEX_MACRO,MACRO_WITH_FLOW_CONTROL')
for file in kernel-module/*.[ch]; do
	perl "$tools/checkpatch.pl" --no-tree --quiet --terse --no-summary --show-types \
		--ignore "${excused[${file##*/}]:-NOTHING}" --file "$file"
done
say "checkpatch has no complaint"

node_modules/.bin/jest --selectProjects kernel
