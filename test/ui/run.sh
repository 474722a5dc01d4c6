#!/usr/bin/env bash
# Drives the page of "pioctl ui" in Debian's Chromium. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages chromium fonts-dejavu-core

node_modules/.bin/jest --selectProjects ui "$@"
