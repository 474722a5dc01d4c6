#!/usr/bin/env bash
# Formats (write) or checks (check) the C, C++ and shell code.
cd "$(dirname "$0")/.." || exit
source test/rigs/common.sh
need_packages clang-format shellcheck

files() { git ls-files -z --cached --others --exclude-standard "$@"; }

if [[ $1 == write ]]; then
	files '*.c' '*.cc' '*.h' | xargs -0 clang-format -i
else
	files '*.c' '*.cc' '*.h' | xargs -0 clang-format --dry-run --Werror
	files '*.sh' .ci/run | xargs -0 shellcheck --external-sources
fi
