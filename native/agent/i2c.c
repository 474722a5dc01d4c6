/* An I2C chip's registers. One access is one transaction. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "agent.h"

/* Gives the rest of the text, or NULL if it does not start with an option. */
static const char* take_option(const char* text, struct handle* bank) {
  const char* rest;
  uint64_t bits;
  if ((rest = after(text, ",endian=big"))) return rest;
  if ((rest = after(text, ",endian=little"))) {
    bank->chip.is_little_endian = true;
  } else if ((rest = after(text, ",addr=")) && parse_number(&rest, &bits) &&
             (bits == 8 || bits == 16)) {
    bank->chip.address_bytes = bits / 8;
  } else if ((rest = after(text, ",width=")) && parse_number(&rest, &bits) &&
             (bits == 8 || bits == 16 || bits == 32)) {
    bank->limits.widths = bits / 8;
  } else {
    return NULL;
  }
  return rest;
}

/* BUS:ADDRESS[,OPTION...] */
int i2c_open(const char* text, bool force, struct handle* bank) {
  char path[64];
  unsigned long functions;
  uint64_t bus, address;
  if (!parse_number(&text, &bus) || *text++ != ':' || !parse_number(&text, &address) ||
      address < 0x08 || address > 0x77)
    return -EINVAL;

  bank->kind = I2C;
  bank->chip = (struct i2c_chip){.address = address, .address_bytes = 1};
  bank->limits.widths = 1 | 2 | 4;
  while (text && *text) text = take_option(text, bank);
  if (!text) return -EINVAL;
  bank->limits.size = 1 << 8 * bank->chip.address_bytes;
  bank->limits.is_chip = true;

  snprintf(path, sizeof path, "/dev/i2c-%" PRIu64, bus);
  bank->fd = open(path, O_RDWR | O_CLOEXEC);
  if (bank->fd < 0 || ioctl(bank->fd, I2C_FUNCS, &functions) < 0 ||
      ioctl(bank->fd, force ? I2C_SLAVE_FORCE : I2C_SLAVE, (unsigned long)address) < 0) {
    return -errno;
  }
  bank->chip.is_smbus = !(functions & I2C_FUNC_I2C);
  return bank->chip.is_smbus && bank->chip.address_bytes == 2 ? -EOPNOTSUPP : 0;
}

static int by_i2c(const struct handle* bank, uint64_t offset, uint8_t* data, unsigned bytes,
                  bool is_write) {
  const struct i2c_chip* chip = &bank->chip;
  uint8_t out[6] = {offset >> 8, offset};
  memcpy(out + 2, data, bytes);
  struct i2c_msg messages[] = {
      {chip->address, 0, chip->address_bytes + (is_write ? bytes : 0),
       out + 2 - chip->address_bytes},
      {chip->address, I2C_M_RD, bytes, data},
  };
  struct i2c_rdwr_ioctl_data transaction = {messages, is_write ? 1 : 2};
  int sent = ioctl(bank->fd, I2C_RDWR, &transaction);
  return sent < 0 ? errno : sent == (int)transaction.nmsgs ? 0 : EIO;
}

/* SMBus sends a word's low byte first, which is also how it lies in memory. */
static int by_smbus(const struct handle* bank, uint64_t offset, uint8_t* data, unsigned bytes,
                    bool is_write) {
  union i2c_smbus_data block = {.block = {bytes}};
  uint8_t* first = block.block + (bytes == 4);
  uint32_t size = bytes == 1   ? I2C_SMBUS_BYTE_DATA
                  : bytes == 2 ? I2C_SMBUS_WORD_DATA
                               : I2C_SMBUS_I2C_BLOCK_DATA;
  struct i2c_smbus_ioctl_data call = {is_write ? I2C_SMBUS_WRITE : I2C_SMBUS_READ, offset, size,
                                      &block};
  memcpy(first, data, bytes);
  if (ioctl(bank->fd, I2C_SMBUS, &call) < 0) return errno;
  memcpy(data, first, bytes);
  return 0;
}

/* Gives an enum pioctl_status. */
int i2c_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write,
                 __u64* value) {
  uint8_t data[4];
  unsigned flip = bank->chip.is_little_endian ? 0 : bytes - 1;
  for (unsigned i = 0; i < bytes; i++) data[i ^ flip] = *value >> 8 * i;

  bank->error = (bank->chip.is_smbus ? by_smbus : by_i2c)(bank, offset, data, bytes, is_write);
  if (bank->error) return PIOCTL_IO_ERROR;
  *value = 0;
  for (unsigned i = 0; i < bytes; i++) *value |= (__u64)data[i ^ flip] << 8 * i;
  return PIOCTL_OK;
}
