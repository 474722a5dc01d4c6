# SPDX-License-Identifier: MIT
# Builds pioctl.sys with mingw-w64. Another driver can use it too: give OUTPUT and SOURCES.
CC = x86_64-w64-mingw32-gcc
OUTPUT ?= pioctl.sys
SOURCES ?= driver.c control.c security.c ../batch.c
DDK := $(dir $(shell $(CC) -print-file-name=libntoskrnl.a))../include/ddk

$(OUTPUT): $(SOURCES) driver.h ../batch.h ../pioctl.h
	$(CC) -O2 -Wall -Wextra -Werror -isystem $(DDK) -shared -nostdlib -s -o $@ $(SOURCES) \
		-Wl,--subsystem,native -Wl,--entry,DriverEntry -Wl,--exclude-all-symbols \
		-Wl,--dynamicbase -Wl,--nxcompat -lntoskrnl -lhal
