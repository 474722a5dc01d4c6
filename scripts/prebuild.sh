#!/usr/bin/env bash
# Cross-compiles the addon into prebuilds/, on Debian. Usage: prebuild.sh [TARGET...]
# FLAGS adds compiler flags, and OUTPUT is another folder to put prebuilds/ in.
cd "$(dirname "$0")/.." || exit
source test/rigs/common.sh

declare -A toolchains=([linux-x64]=x86_64-linux-gnu [linux-arm]=arm-linux-gnueabihf
	[linux-arm64]=aarch64-linux-gnu [win32-x64]=x86_64-w64-mingw32)
declare -A packages=([linux-x64]=g++ [linux-arm]=g++-arm-linux-gnueabihf
	[linux-arm64]=g++-aarch64-linux-gnu [win32-x64]=g++-mingw-w64-x86-64-posix)

read -ra extra <<<"${FLAGS:-}"

# from_gyp TARGET KEY: the list that binding.gyp gives that system.
from_gyp() {
	node -p "const [addon] = JSON.parse(fs.readFileSync('$PROJECT/binding.gyp')).targets;
		const [[, windows, other]] = addon.conditions;
		[addon, '$1'.startsWith('win') ? windows : other].flatMap((part) => part.$2 ?? []).join('\n')"
}

# compile TARGET: builds ./pioctl.node
compile() {
	local prefix=${toolchains[$1]} flags link=()
	mapfile -t flags < <(from_gyp "$1" defines | sed 's/^/-D/')
	flags+=(-O2 -fvisibility=hidden -Wall -Wextra -Werror -Wno-psabi -fPIC
		-isystem "$(dirname "$(realpath "$(command -v node)")")/../include/node"
		-isystem "$PROJECT/node_modules/node-addon-api" "${extra[@]}")
	from_gyp "$1" sources | xargs -P "$JOBS" -I{} "$prefix-gcc" "${flags[@]}" -c "$PROJECT/{}"

	if [[ $1 == win* ]]; then
		"$prefix-nm" -u ./*.o | grep -oE '\b(__imp_)?(napi|node_api)_\w+' | sed 's/^__imp_//' | sort -u | sed 's/.*/CALL(&)/' >calls.h
		"$prefix-gcc" "${flags[@]}" -I. -c "$PROJECT/native/any-host.c"
		mapfile -t link < <(from_gyp "$1" libraries | grep .)
		link+=(-static)
	else
		"$prefix-gcc" "${flags[@]}" -c "$PROJECT/native/old-libraries.cc"
	fi
	"$prefix-g++" -shared -s "${extra[@]}" -o pioctl.node ./*.o ${link[@]+"${link[@]}"}
}

(($#)) || set -- "${!toolchains[@]}"
for target in "$@"; do
	[[ -v toolchains[$target] ]] || { say "the targets are ${!toolchains[*]}" && exit 2; }
	need_packages "${packages[$target]}"
	key=$(cat binding.gyp native/*.* kernel-module/{batch.?,pioctl.h} scripts/prebuild.sh | sha256sum)
	built=$(cached "addon-$target" "$key${FLAGS:-}" compile "$target")
	install -C -D -m 644 "$built/pioctl.node" "${OUTPUT:-.}/prebuilds/$target/pioctl.napi.node"
done
