/* What the agent's files share. An int result is 0 or more; or a negated errno. */
#ifndef PIOCTL_AGENT_H
#define PIOCTL_AGENT_H

#include <stdbool.h>
#include <stddef.h>

#include "../../kernel-module/batch.h"
#include "protocol.h"

#define MAX_HANDLES 1024

struct frame {
  struct header header;
  /* Aligned for the structs that it carries, and with room for a CRC or a NUL behind it. */
  _Alignas(8) uint8_t payload[MAX_PAYLOAD + 4];
  size_t size;
};

enum kind {
  UNUSED,
  DRIVER,
  MAPPED,
  I2C,
  SPI,
  GPIO_CHIP,
  GPIO_LINES,
  UIO_EVENTS,
  KERNEL_LOG,
  ATTRIBUTE,
  FIRMWARE
};

struct i2c_chip {
  uint16_t address;
  uint8_t address_bytes;
  bool is_little_endian;
  bool is_smbus;
};

/* As in src/bank/spi/framing.ts. A mode of 4 leaves the device's as it is. */
enum spi_setting {
  SPI_CLOCK_MODE,
  SPI_HERTZ,
  SPI_HEAD_BITS,
  SPI_SHIFT,
  SPI_READ,
  SPI_WRITE,
  SPI_DATA_BITS,
  SPI_IS_LITTLE,
  SPI_SIZE,
  SPI_SETTINGS
};

struct handle {
  enum kind kind;
  int fd;
  bool is_watched;
  /* Only `writable` is set, unless the agent runs the batches itself. */
  struct pioctl_limits limits;
  /* For a mapping: its whole pages, and register 0. */
  void* pages;
  size_t pages_size;
  uint8_t* registers;
  struct i2c_chip chip;
  uint64_t spi[SPI_SETTINGS];
  /* Why the last access failed. */
  int error;
};

struct policy {
  bool is_read_only;
  /* With none, all is allowed. */
  char** allowed;
  int allowed_count;
};

/* frame.c */
enum arrival { NOTHING, A_FRAME, A_DAMAGED_FRAME, A_QUIT };
/* Takes one byte of input. `frame` is filled in for A_FRAME. */
enum arrival frame_take(char letter, struct frame* frame);
int frame_send(int fd, const struct header* header, const uint8_t* payload, size_t size);

/* policy.c */
extern struct policy policy;
bool parse_number(const char** text, uint64_t* value);
bool parse_range(const char* text, struct window* range);
/* Gives the rest of `text`, or NULL if it does not start so. */
const char* after(const char* text, const char* prefix);
bool climbs(const char* path);
bool is_allowed(const char* target);
bool may_use_overlays(void);

/* handles.c */
struct handle* handle_at(uint32_t index);
int handle_add(const struct handle* handle);
void handle_close(struct handle* handle);

/* open.c. It gives a handle, and fills in `info` for a bank. */
int open_target(const char* target, struct window window, int flags, struct pioctl_info* info);

/* bank.c. It runs one of pioctl.h's commands in place. */
int bank_ioctl(struct handle* bank, uint32_t request, void* argument, size_t size);

/* burst.c */
int burst_run(struct handle* bank, struct frame* frame);

/* mapped.c */
int mapped_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write,
                    __u64* value);

/* i2c.c */
int i2c_open(const char* text, bool force, struct handle* bank);
int i2c_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write, __u64* value);

/* spi.c */
int spi_open(const char* text, struct handle* bank);
int spi_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write, __u64* value);

/* gpio.c */
int gpio_ioctl(struct handle* handle, uint32_t request, void* argument, size_t size);

/* firmware.c */
int firmware_create(const char* name);
int firmware_append(const void* bytes, size_t size);
void firmware_remove(void);

/* uio.c */
int uio_unmask_pci(int uio);

/* files.c. The path in the frame's payload is replaced by the answer. */
int file_request(struct frame* frame);
int read_files(struct frame* frame);
int attribute_open(const char* path);

/* serve.c */
/* Deals with a frame that has arrived, and replies on `output`. Gives false if that fails. */
bool serve_frame(struct frame* frame, int output);
int serve(void);

#endif
