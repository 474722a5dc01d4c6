# SPDX-License-Identifier: MIT
# Builds pioctl.sys with mingw-w64. Another driver can use it too: give OUTPUT and SOURCES.
CC = x86_64-w64-mingw32-gcc
OUTPUT ?= pioctl.sys
SOURCES ?= $(wildcard *.c) ../batch.c
ENTRY ?= DriverEntry
DDK := $(dir $(shell $(CC) -print-file-name=libntoskrnl.a))../include/ddk

$(OUTPUT): $(SOURCES) driver.h ../batch.h ../pioctl.h
	$(CC) -O2 -Wall -Wextra -Werror -isystem $(DDK) -shared -nostdlib -s $(CFLAGS) -o $@ $(SOURCES) \
		-Wl,--subsystem,native -Wl,--entry,$(ENTRY) -Wl,--exclude-all-symbols \
		-Wl,--dynamicbase -Wl,--nxcompat -lntoskrnl -lhal
