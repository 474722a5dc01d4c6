# shellcheck shell=bash
# The last release, built from this repository's history. Sets RELEASE to its folder.

# shellcheck source=test/rigs/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../rigs/common.sh"
need_packages git build-essential g++-arm-linux-gnueabihf

released_commit=dc38e5699162e3f6fc4bc4cc3874509d2d03acd4

build_release() {
	git -C "$PROJECT" cat-file -e "$released_commit" 2>/dev/null ||
		git -C "$PROJECT" fetch -q origin "$released_commit"
	git -C "$PROJECT" archive "$released_commit" | tar -x
	quietly npm ci --ignore-scripts --include=dev --prefer-offline
	quietly node scripts/build.js --no-addon
	bash scripts/prebuild.sh linux-x64 linux-arm
	make -s -C native/agent
	quietly npm prune --ignore-scripts --omit=dev --omit=optional
}

RELEASE=$(cached release "$released_commit" build_release)
export RELEASE
