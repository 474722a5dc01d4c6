#!/usr/bin/env bash
# Static checks of the driver and the device-tree files. Nothing is loaded.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages linux-headers-amd64 linux-headers-6.12-amd64 device-tree-compiler dt-schema

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for series in 6.1 6.12; do
	headers=$(printf '%s\n' /usr/src/linux-headers-"$series".*[0-9]-amd64 | sort -V | tail -n 1)
	build_modules "$work/$series" KDIR="$headers" CONFIG_DEBUG_INFO_BTF_MODULES=
	say "the driver builds without warnings on Linux $series"
done

node_modules/.bin/jest --selectProjects kernel
