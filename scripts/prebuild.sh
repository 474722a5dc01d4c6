#!/usr/bin/env bash
# Cross-compiles the addon into prebuilds/. Usage: prebuild.sh TARGET...
cd "$(dirname "$0")/.." || exit
source test/rigs/common.sh

from_gyp() { node -p "JSON.parse(fs.readFileSync('$PROJECT/binding.gyp')).targets[0].$1.join('\n')"; }

# compile TOOLCHAIN_PREFIX: builds ./pioctl.node
compile() {
	local source flags
	mapfile -t flags < <(from_gyp "defines.map((name) => '-D' + name)")
	flags+=(-O2 -fPIC -fvisibility=hidden -Wall -Wextra -Werror -Wno-psabi
		-isystem "$(dirname "$(realpath "$(command -v node)")")/../include/node"
		-isystem "$PROJECT/node_modules/node-addon-api")
	for source in $(from_gyp sources); do
		"$1-gcc" "${flags[@]}" -c "$PROJECT/$source"
	done
	"$1-g++" -shared -s -o pioctl.node ./*.o
}

for target in "$@"; do
	case $target in
	linux-arm) toolchain=arm-linux-gnueabihf ;;
	*) say "unknown target $target" && exit 2 ;;
	esac
	need_packages "g++-$toolchain"
	key=$(cat binding.gyp native/*.* kernel-module/{batch.?,pioctl.h} scripts/prebuild.sh | sha256sum)
	built=$(cached "addon-$target" "$key" compile "$toolchain")
	install -D -m 644 "$built/pioctl.node" "prebuilds/$target/pioctl.napi.node"
done
