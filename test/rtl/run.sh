#!/usr/bin/env bash
# rtl: under Icarus and Verilator, and openocd: over a model of a debug port. Arguments go to jest.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages iverilog verilator openocd build-essential
node_modules/.bin/jest --selectProjects rtl --maxWorkers "$JOBS" "$@"
