/* An SPI chip's registers. One access is one chip select. src/bank/backends/spi.ts sends the same.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "agent.h"

/* The mode is the device's, so another bank or program may have changed it since the last access.
 */
static bool set_mode(const struct handle* bank) {
  const uint64_t wanted = bank->spi[SPI_CLOCK_MODE];
  uint32_t mode;
  if (wanted > 3) return true;
  if (ioctl(bank->fd, SPI_IOC_RD_MODE32, &mode) < 0) return false;
  if ((mode & 3) == wanted) return true;
  mode = (mode & ~3U) | wanted;
  return ioctl(bank->fd, SPI_IOC_WR_MODE32, &mode) == 0;
}

/* BUS.SELECT, and then each number of enum spi_setting after a comma. */
int spi_open(const char* text, struct handle* bank) {
  char path[64];
  uint64_t bus, select, *chip = bank->spi;
  if (!parse_number(&text, &bus) || *text++ != '.' || !parse_number(&text, &select)) return -EINVAL;
  for (int i = 0; i < SPI_SETTINGS; i++) {
    if (*text++ != ',' || !parse_number(&text, &chip[i])) return -EINVAL;
  }
  const unsigned bits = chip[SPI_DATA_BITS];
  if (*text || chip[SPI_HEAD_BITS] > 64 || chip[SPI_SHIFT] > 32 || chip[SPI_DATA_BITS] > 32 ||
      (chip[SPI_HEAD_BITS] + bits) % 8)
    return -EINVAL;
  /* Otherwise a client could write by calling it a read. */
  if (policy.is_read_only) return -EROFS;

  bank->kind = SPI;
  bank->limits.widths = !bits ? 1 | 2 | 4 : bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
  bank->limits.size = chip[SPI_SIZE];
  bank->limits.is_chip = true;
  snprintf(path, sizeof path, "/dev/spidev%u.%u", (unsigned)bus, (unsigned)select);
  bank->fd = open(path, O_RDWR | O_CLOEXEC);
  return bank->fd < 0 || !set_mode(bank) ? -errno : 0;
}

/* Where a bit of the data is, counting the frame's bits in the order that they are sent. */
static unsigned place_of(const uint64_t* chip, unsigned data_bits, unsigned bit) {
  return chip[SPI_HEAD_BITS] +
         (chip[SPI_IS_LITTLE] && data_bits % 8 == 0 ? bit ^ 7 : data_bits - 1 - bit);
}

static void put_bit(uint8_t* frame, unsigned place, bool bit) {
  frame[place / 8] |= bit << (~place & 7);
}

/* Gives an enum pioctl_status. */
int spi_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write,
                 __u64* value) {
  const uint64_t* chip = bank->spi;
  const unsigned head_bits = chip[SPI_HEAD_BITS], data_bits = chip[SPI_DATA_BITS] ?: 8 * bytes;
  const unsigned length = (head_bits + data_bits) / 8;
  const uint64_t head = chip[is_write ? SPI_WRITE : SPI_READ] | offset << chip[SPI_SHIFT];
  const bool is_split = !is_write && head_bits % 8 == 0;
  uint8_t frame[12] = {0};

  for (unsigned bit = 0; bit < head_bits; bit++)
    put_bit(frame, head_bits - 1 - bit, head >> bit & 1);
  for (unsigned bit = 0; is_write && bit < data_bits; bit++)
    put_bit(frame, place_of(chip, data_bits, bit), *value >> bit & 1);
  struct spi_ioc_transfer parts[2] = {{.speed_hz = chip[SPI_HERTZ], .bits_per_word = 8}};
  parts[1] = parts[0];
  parts[0].tx_buf = (uintptr_t)frame;
  parts[0].len = is_split ? head_bits / 8 : length;
  parts[is_split].rx_buf = is_write ? 0 : (uintptr_t)(frame + (is_split ? parts[0].len : 0));
  parts[1].len = length - parts[0].len;
  if (!set_mode(bank) ||
      ioctl(bank->fd, is_split ? SPI_IOC_MESSAGE(2) : SPI_IOC_MESSAGE(1), parts) < 0) {
    bank->error = errno;
    return PIOCTL_IO_ERROR;
  }

  *value = 0;
  for (unsigned bit = 0; bit < data_bits; bit++) {
    unsigned place = place_of(chip, data_bits, bit);
    *value |= (__u64)(frame[place / 8] >> (~place & 7) & 1) << bit;
  }
  return PIOCTL_OK;
}
