#!/usr/bin/env bash
# Holds this version against the last release. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/release/base.sh

node_modules/.bin/jest --selectProjects release "$@"
