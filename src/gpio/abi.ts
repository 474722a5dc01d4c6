/** Version 2 of Linux's GPIO character device, from linux/gpio.h. */
import { defineIoctl } from '../ioctl/define.js';
import * as c from '../ioctl/layout.js';

export const MAX_LINES = 64;

export const FLAG = {
  used: 1 << 0,
  activeLow: 1 << 1,
  input: 1 << 2,
  output: 1 << 3,
  edgeRising: 1 << 4,
  edgeFalling: 1 << 5,
  openDrain: 1 << 6,
  openSource: 1 << 7,
  biasPullUp: 1 << 8,
  biasPullDown: 1 << 9,
  biasDisabled: 1 << 10,
} as const;

export const ATTRIBUTE = { outputValues: 2, debounce: 3 } as const;
export const EVENT_RISING = 1;

const name = c.chars(32);
/** `values` is a union, which also holds the 32-bit debounce period. */
const attribute = c.struct({ id: c.u32, padding: c.u32, values: c.u64 });

export const chipInfo = c.struct({ name, label: name, lines: c.u32 });
export const lineValues = c.struct({ bits: c.u64, mask: c.u64 });

export const lineInfo = c.struct({
  name,
  consumer: name,
  offset: c.u32,
  numAttrs: c.u32,
  flags: c.u64,
  attrs: c.array(attribute, 10),
  padding: c.bytes(16),
});

export const lineConfig = c.struct({
  flags: c.u64,
  numAttrs: c.u32,
  padding: c.bytes(20),
  attrs: c.array(c.struct({ attr: attribute, mask: c.u64 }), 10),
});

export const lineRequest = c.struct({
  offsets: c.array(c.u32, MAX_LINES),
  consumer: name,
  config: lineConfig,
  numLines: c.u32,
  eventBufferSize: c.u32,
  padding: c.bytes(20),
  fd: c.i32,
});

export const lineEvent = c.struct({
  timestampNs: c.u64,
  id: c.u32,
  offset: c.u32,
  seqno: c.u32,
  lineSeqno: c.u32,
  padding: c.bytes(24),
});

const type = 0xb4;
const direction = 'read-write';

export const GET_CHIP = defineIoctl({
  name: 'GPIO_GET_CHIPINFO_IOCTL',
  direction: 'read',
  type,
  number: 0x01,
  layout: chipInfo,
});
export const GET_INFO = defineIoctl({
  name: 'GPIO_V2_GET_LINEINFO_IOCTL',
  direction,
  type,
  number: 0x05,
  layout: lineInfo,
});
export const GET_LINES = defineIoctl({
  name: 'GPIO_V2_GET_LINE_IOCTL',
  direction,
  type,
  number: 0x07,
  layout: lineRequest,
});
export const GET_VALUES = defineIoctl({
  name: 'GPIO_V2_LINE_GET_VALUES_IOCTL',
  direction,
  type,
  number: 0x0e,
  layout: lineValues,
});
export const SET_VALUES = defineIoctl({
  name: 'GPIO_V2_LINE_SET_VALUES_IOCTL',
  direction,
  type,
  number: 0x0f,
  layout: lineValues,
});
