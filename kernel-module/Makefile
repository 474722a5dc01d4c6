# SPDX-License-Identifier: GPL-2.0 OR MIT
# To cross-build: make KDIR=path/to/linux ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-
KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: modules modules_install clean
modules modules_install clean:
	$(MAKE) -C $(KDIR) M=$(CURDIR) $@
