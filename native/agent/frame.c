/* Between frames and lines of text. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "agent.h"

#define MAX_BYTES (sizeof(struct header) + MAX_PAYLOAD + 4)

static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static uint32_t crc32(uint32_t crc, const void* data, size_t size) {
  crc = ~crc;
  for (const uint8_t* byte = data; size--; byte++) {
    crc ^= *byte;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

/* A line is decoded as it comes, so its length needs no limit of its own. */
static struct {
  bool is_open;
  bool is_bad;
  bool follows_zero;
  char start[sizeof QUIT_WORD];
  size_t letters;
  uint32_t bits;
  int bit_count;
  size_t size;
} line;
static uint8_t decoded[MAX_BYTES];

static void take_byte(uint8_t byte) {
  size_t count = line.follows_zero ? byte : byte != 0;
  uint8_t value = line.follows_zero ? 0 : byte;
  line.follows_zero = !line.follows_zero && byte == 0;
  if (count > MAX_BYTES - line.size) {
    line.is_bad = true;
    return;
  }
  memset(decoded + line.size, value, count);
  line.size += count;
}

static void take_letter(char letter) {
  const char* found = letter ? strchr(alphabet, letter) : NULL;
  if (line.letters < sizeof line.start) line.start[line.letters++] = letter;
  if (!found) {
    line.is_bad = true;
    return;
  }
  line.bits = line.bits << 6 | (uint32_t)(found - alphabet);
  line.bit_count += 6;
  if (line.bit_count >= 8) take_byte(line.bits >> (line.bit_count -= 8));
}

static enum arrival end_line(struct frame* frame) {
  uint32_t crc;
  if (!memcmp(line.start, QUIT_WORD, sizeof QUIT_WORD)) return A_QUIT;
  if (line.is_bad || line.size < sizeof frame->header + sizeof crc) return A_DAMAGED_FRAME;

  size_t size = line.size - sizeof crc;
  memcpy(&crc, decoded + size, sizeof crc);
  if (crc != crc32(0, decoded, size)) return A_DAMAGED_FRAME;

  frame->size = size - sizeof frame->header;
  memcpy(&frame->header, decoded, sizeof frame->header);
  memcpy(frame->payload, decoded + sizeof frame->header, frame->size);
  frame->payload[frame->size] = '\0';
  return A_FRAME;
}

enum arrival frame_take(char letter, struct frame* frame) {
  if (letter == REQUEST_MARK) {
    memset(&line, 0, sizeof line);
    line.is_open = true;
  } else if (line.is_open && (letter == '\n' || letter == '\r')) {
    line.is_open = false;
    return end_line(frame);
  } else if (line.is_open) {
    take_letter(letter);
  }
  return NOTHING;
}

struct writer {
  int fd;
  int error;
  uint32_t bits;
  int bit_count;
  uint8_t zeros;
  size_t size;
  char text[4096];
};

static void flush(struct writer* out) {
  for (size_t at = 0; at < out->size && !out->error;) {
    ssize_t count = write(out->fd, out->text + at, out->size - at);
    if (count >= 0) at += count;
    if (count < 0 && errno != EINTR) out->error = -errno;
  }
  out->size = 0;
}

static void put_letter(struct writer* out, char letter) {
  if (out->size == sizeof out->text) flush(out);
  out->text[out->size++] = letter;
}

static void put_bits(struct writer* out, uint8_t bits, int count) {
  out->bits = out->bits << count | bits;
  for (out->bit_count += count; out->bit_count >= 6;) {
    put_letter(out, alphabet[out->bits >> (out->bit_count -= 6) & 63]);
  }
}

static void end_zeros(struct writer* out) {
  if (!out->zeros) return;
  put_bits(out, 0, 8);
  put_bits(out, out->zeros, 8);
  out->zeros = 0;
}

static void put_bytes(struct writer* out, const void* data, size_t size) {
  for (const uint8_t* byte = data; size--; byte++) {
    if (*byte || out->zeros == UINT8_MAX) end_zeros(out);
    if (*byte) {
      put_bits(out, *byte, 8);
    } else {
      out->zeros++;
    }
  }
}

int frame_send(int fd, const struct header* header, const uint8_t* payload, size_t size) {
  struct writer out = {.fd = fd};
  uint32_t crc = crc32(crc32(0, header, sizeof *header), payload, size);
  put_letter(&out, REPLY_MARK);
  put_bytes(&out, header, sizeof *header);
  put_bytes(&out, payload, size);
  put_bytes(&out, &crc, sizeof crc);
  end_zeros(&out);
  if (out.bit_count) put_bits(&out, 0, 6 - out.bit_count);
  put_letter(&out, '\n');
  flush(&out);
  return out.error;
}
