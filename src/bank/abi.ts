/** kernel-module/pioctl.h, in TypeScript. A test holds the two against each other. */
import { defineIoctl } from '../ioctl/define.js';
import * as c from '../ioctl/layout.js';

export const ABI_VERSION = 1;
export const MAX_OPS = 256;
export const MAX_WAIT_US = 10_000_000;

export const QUEUE_LENGTH = 256;
export const EVENT_STALLED = 1;
export const SUBSCRIBE_SECOND = 1;

export const CAPABILITY = {
  write: 1,
  batch: 2,
  mmap: 4,
  memory: 8,
  pio: 16,
  events: 32,
  fault: 64,
  axiGpio: 128,
} as const;
export const FAULT_FLAG = { write: 1, imprecise: 2 } as const;
export const OP_CODE = { read: 1, write: 2, modify: 3, poll: 4, delay: 5 } as const;

/** In the order of their values. */
export const STATUSES = [
  'OK',
  'INVALID',
  'BAD_WIDTH',
  'MISALIGNED',
  'OUT_OF_RANGE',
  'VALUE_TOO_BIG',
  'NOT_WRITABLE',
  'NOT_READABLE',
  'TOO_LONG',
  'TIMED_OUT',
  'INTERRUPTED',
  'GONE',
  'IO_ERROR',
] as const;

export const info = c.struct({
  abiVersion: c.u32,
  capabilities: c.u32,
  size: c.u64,
  address: c.u64,
  widths: c.u32,
  mmapOffset: c.u32,
  name: c.chars(64),
});

export const op = c.struct({
  code: c.u8,
  bytes: c.u8,
  reserved: c.u16,
  waitUs: c.u32,
  offset: c.u64,
  mask: c.u64,
  value: c.u64,
});

export const batch = c.struct({
  count: c.u32,
  flags: c.u32,
  status: c.u32,
  completed: c.u32,
  failed: c.u32,
  reserved: c.u32,
});

export const pioInfo = c.struct({
  width: c.u8,
  mode: c.u8,
  edge: c.u8,
  irq: c.u8,
  setClear: c.u8,
  bitClearing: c.u8,
  reserved: c.u16,
  resetValue: c.u32,
  latch: c.u32,
});

export const pioUpdate = c.struct({ clear: c.u32, flip: c.u32, old: c.u32, reserved: c.u32 });
export const portInfo = c.struct({ channel: c.u32, resetDirection: c.u32, pio: pioInfo });
export const portUpdate = c.struct({ clear: c.u32, flip: c.u32, old: c.u32, channel: c.u32 });
export const subscription = c.struct({ mask: c.u32, flags: c.u32 });
export const event = c.struct({ timestampNs: c.u64, sequence: c.u64, status: c.u32, flags: c.u32 });
export const events = c.struct({ count: c.u32, reserved: c.u32, events: c.array(event, 32) });

export const fault = c.struct({ offset: c.u64, bytes: c.u32, flags: c.u32 });

const type = 0xba;

export const INFO = defineIoctl({ name: 'info', direction: 'read', type, number: 0, layout: info });

export const READ = defineIoctl({
  name: 'read',
  direction: 'read-write',
  type,
  number: 1,
  layout: op,
  windows: { access: 'read' },
});

export const WRITE = defineIoctl({
  name: 'write',
  direction: 'write',
  type,
  number: 2,
  layout: op,
  windows: { access: 'write' },
});

export const MODIFY = defineIoctl({
  name: 'modify',
  direction: 'read-write',
  type,
  number: 3,
  layout: op,
  windows: { access: 'read-write' },
});

export const BATCH = defineIoctl({
  name: 'batch',
  direction: 'read-write',
  type,
  number: 4,
  layout: batch,
  windows: { access: 'read-write' },
});

export const PIO_INFO = defineIoctl({
  name: 'pioInfo',
  direction: 'read',
  type,
  number: 5,
  layout: pioInfo,
});
export const PIO_UPDATE = defineIoctl({
  name: 'pioUpdate',
  direction: 'read-write',
  type,
  number: 6,
  layout: pioUpdate,
  windows: { access: 'read-write' },
});
export const SUBSCRIBE = defineIoctl({
  name: 'subscribe',
  direction: 'write',
  type,
  number: 7,
  layout: subscription,
  windows: { access: 'read-write' },
});
export const EVENTS = defineIoctl({
  name: 'events',
  direction: 'read',
  type,
  number: 8,
  layout: events,
  windows: { access: 'read' },
});

export const READ_BATCH = defineIoctl({
  name: 'readBatch',
  direction: 'read-write',
  type,
  number: 9,
  layout: batch,
  windows: { access: 'read' },
});

export const FAULT = defineIoctl({
  name: 'fault',
  direction: 'read',
  type,
  number: 10,
  layout: fault,
});

export const PORT_INFO = defineIoctl({
  name: 'portInfo',
  direction: 'read-write',
  type,
  number: 11,
  layout: portInfo,
  windows: { access: 'any' },
});
export const PORT_UPDATE = defineIoctl({
  name: 'portUpdate',
  direction: 'read-write',
  type,
  number: 12,
  layout: portUpdate,
  windows: { access: 'read-write' },
});
