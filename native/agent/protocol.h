/*
 * The agent's protocol. src/remote/protocol.ts is the other end.
 *
 * A frame is one line of text, so that a console can carry it: a mark, base64, and a newline.
 * A request's mark is '#', which a shell takes for a comment; a reply's is '%'. All else is noise.
 * Under the base64, each run of 1 to 255 zeros is a zero and its length. Under that are a
 * struct header, a payload and the CRC-32 of both. Numbers are little-endian.
 *
 * One request is under way at a time, and each has the next sequence number. A repeat of the last
 * one gets the same reply again and does not run; any other number is ignored.
 */
#ifndef PIOCTL_PROTOCOL_H
#define PIOCTL_PROTOCOL_H

#include <stdint.h>

#define PROTOCOL_VERSION 1
#define MAX_PAYLOAD 16384
#define REQUEST_MARK '#'
#define REPLY_MARK '%'
/* After a request's mark, this ends the agent. A person can type it. */
#define QUIT_WORD "quit"

struct header {
  uint8_t version;
  uint8_t type;
  uint16_t handle;
  uint32_t sequence;
  /* In a request, as its type says. In a reply, 0 or more; or a negated errno. */
  int32_t value;
};

enum type {
  /* The first request. Its sequence number starts the count. */
  HELLO = 1,
  /* value: OPEN_* bits. A struct window, then a target. Gives a handle; and a bank's pioctl_info.
   */
  OPEN = 3,
  CLOSE = 4,
  /* value: the request. Its argument, which comes back. A line request's fd comes back as a handle.
   */
  IOCTL = 5,
  /* For each bank a uint64_t handle and a batch, which come back. It stops at the first failure. */
  BATCHES = 6,
  /* value: at most how many bytes. It never waits. */
  READ = 7,
  WRITE = 8,
  /* Asks for one NOTICE, once the handle is readable. */
  WATCH = 9,
  /* These take a path. value: where to go on from. LIST gives lines, with a '/' after a folder. */
  LIST = 10,
  READ_FILE = 11,
  /* Gives the time of the last change, as a uint64_t of nanoseconds. */
  STAT = 12,
  MAKE_FOLDER = 13,
  REMOVE_FOLDER = 14,
  /*
   * A struct burst, and the words to write. Gives a struct pioctl_batch, and the words that were
   * read. An agent that does not know it answers ENOSYS, with no payload.
   */
  BURST = 15,
  /*
   * Lines: a folder, then paths below it. Gives, for each file, an int32_t size and the bytes, or a
   * negated errno. It stops before a file that does not fit. Older agents answer as for a BURST.
   */
  READ_FILES = 16,

  /* The agent sends these unasked: at its start, for a WATCH, and for a damaged request. */
  READY = 64,
  NOTICE = 65,
  DAMAGED = 66,
};

#define OPEN_WRITE 1
#define OPEN_FORCE 2

/* Part of a file: target. A size of 0 is all of it. */
struct window {
  uint64_t offset;
  uint64_t size;
};

/* `count` accesses of `bytes` each, `stride` offsets apart. */
struct burst {
  uint64_t offset;
  uint32_t count;
  uint8_t bytes;
  uint8_t stride;
  uint8_t writes;
  uint8_t unused[9];
};

#endif
