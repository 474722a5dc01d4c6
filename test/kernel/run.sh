#!/usr/bin/env bash
# Static checks of the driver and the device-tree files. Nothing is loaded.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
source test/kernel/headers.sh
need_packages linux-headers-amd64 linux-headers-6.12-amd64 device-tree-compiler dt-schema \
	sparse linux-source-6.12

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# compile KDIR [MAKE_ARGUMENT...]
compile() {
	local series
	series=$(grep -oE '[0-9]+\.[0-9]+' "$1/include/generated/utsrelease.h" | sed -n 1p)
	build_modules "$work/$series" KDIR="$1" CONFIG_DEBUG_INFO_BTF_MODULES= "${@:2}"
	# Debian's kernels cannot apply overlays, so the loader is compiled but not linked.
	make -s -C "$1" M="$work/$series" W=1 KCFLAGS='-Werror -DCONFIG_OF_OVERLAY' "${@:2}" \
		CONFIG_OF_OVERLAY=y overlay-loader.o
	say "the driver builds without warnings on Linux $series"
	compiled+=("$series")
}

compiled=()
oldest=$(cached headers bullseye unpack_headers bullseye)
compile "$oldest/build" CC="$oldest/gcc"
for series in 6.1 6.12; do
	headers=$(printf '%s\n' /usr/src/linux-headers-"$series".*[0-9]-amd64 | sort -V | tail -n 1)
	compile "$headers"
done
newest=$(cached headers 'trixie trixie-backports' unpack_headers trixie trixie-backports)
compile "$newest/build" CC="$newest/gcc"

# Debian moves on by itself, so a newer kernel than the manual's is news and not a failure.
read -r from to < <(sed -nE 's/.*for Linux ([0-9.]+) to ([0-9]+\.[0-9]+).*/\1 \2/p' docs/driver.md)
if [[ $from != "${compiled[0]}" ]] || ! printf '%s\n' "$to" "${compiled[-1]}" | sort -CV; then
	say "docs/driver.md names Linux $from to $to, but these were compiled: ${compiled[*]}"
	exit 1
fi
[[ $to == "${compiled[-1]}" ]] || say "docs/driver.md can now say \"to ${compiled[-1]}\""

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

boards=(arm/boot/dts/xilinx/zynq-zc702 arm64/boot/dts/xilinx/zynqmp-zcu102-rev1.0
	arm/boot/dts/intel/socfpga/socfpga_cyclone5_de0_nano_soc)
build_trees() {
	local board
	tar -xf /usr/src/linux-source-6.12.tar.xz --strip-components=1 --wildcards '*/include/dt-bindings' \
		'*/include/uapi/linux/input-event-codes.h' '*/boot/dts/xilinx' '*/boot/dts/intel/socfpga'
	for board in "${boards[@]}"; do
		cpp -nostdinc -undef -x assembler-with-cpp -Iinclude "arch/$board.dts" | dtc -q -@ -o "${board##*/}.dtb"
	done
	rm -r arch include
}
PIOCTL_TREES=$(cached trees "$(package_version linux-source-6.12) ${boards[*]}" build_trees)
export PIOCTL_TREES

node_modules/.bin/jest --selectProjects kernel
