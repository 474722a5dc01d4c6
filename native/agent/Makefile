# make CROSS_COMPILE=nios2-linux-gnu-    Add LDFLAGS=-static for a board with another libc.
ifeq ($(origin CC),default)
CC = $(CROSS_COMPILE)gcc
endif
CFLAGS ?= -Os -s
OUTPUT ?= pioctl-agent
MAIN ?= main.c

SOURCES = $(MAIN) bank.c burst.c files.c firmware.c frame.c gpio.c handles.c i2c.c mapped.c open.c \
	policy.c serve.c spi.c uio.c ../../kernel-module/batch.c

$(OUTPUT): $(SOURCES) $(wildcard *.h ../volatile-access.h ../../kernel-module/*.h)
	$(CC) -std=gnu11 -Wall -Wextra -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(CFLAGS) -o $@ $(SOURCES) $(LDFLAGS)

.PHONY: clean
clean:
	rm -f $(OUTPUT)
