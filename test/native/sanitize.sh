#!/usr/bin/env bash
# Runs the tests that use the addon against a build with ASan and UBSan.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh

# node-gyp-build looks here instead of in the project.
PIOCTL_PREBUILD=$(mktemp -d)
export PIOCTL_PREBUILD
trap 'rm -rf "$PIOCTL_PREBUILD"' EXIT
OUTPUT=$PIOCTL_PREBUILD FLAGS='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all' \
	bash scripts/prebuild.sh linux-x64

# Node itself is not instrumented, and does not free everything at exit.
export ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=16:allocator_may_return_null=1
LD_PRELOAD="$(cc -print-file-name=libasan.so) $(cc -print-file-name=libstdc++.so)"
export LD_PRELOAD
node -e "require('./dist/native/addon').addon();
	assert.match(Object.keys(require.cache).join(), RegExp(process.env.PIOCTL_PREBUILD))"
node_modules/.bin/jest --selectProjects unit --testPathPatterns \
	'native/addon|bank/(contract|open)|ioctl/define|storage/disk'
