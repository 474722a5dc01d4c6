#!/usr/bin/env bash
# Builds the peers, and measures us beside them. Usage: run.sh [PART...]
cd "$(dirname "$0")/.." || exit
source test/rigs/common.sh
need_packages build-essential memtool python3-periphery python3-numpy openssh-client openssh-server \
	bmap-tools xz-utils zstd chromium fonts-dejavu-core
peers=(@riaskov/mmap-io@1.4.3 ioctl@2.0.2 koffi@2)
node_prefix=$(dirname "$(realpath "$(command -v node)")")/..

install_peers() {
	echo '{}' >package.json
	quietly npm install --nodedir="$node_prefix" "${peers[@]}"
}

PEERS=$(cached bench-peers "${peers[*]} $(node -v)" install_peers)
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
export PEERS WORK
cc -O2 -Wall -Wextra bench/peer.c -o "$WORK/peer"
cc -O2 -Wall -Wextra -shared -fPIC -I"$node_prefix/include/node" bench/bare-addon.c -o "$WORK/bare.node"
# Node reads these certificates at each start, which would flatter our ratio to an empty script.
unset NODE_EXTRA_CA_CERTS

(($#)) || set -- calls blocks start svd ssh link disk ui board
for part in "$@"; do
	if [[ $part == board ]]; then
		bash test/board/run.sh --node bench/board.js
	else
		node --expose-gc "bench/$part.js"
	fi
done
