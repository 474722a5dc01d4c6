import { badInput } from '../../errors.js';
import { defineIoctl } from '../../ioctl/define.js';
import { type Device, openDevice } from '../../ioctl/device.js';
import * as c from '../../ioctl/layout.js';
import {
  ACCESSES,
  decodeLinux,
  decodeWindows,
  DIRECTIONS,
  METHODS,
} from '../../ioctl/request-number.js';
import { LOCAL_SYSTEM } from '../../ioctl/system.js';
import { hex, parseNumber } from '../../numbers.js';
import { bytesOption } from '../bytes.js';
import { columns } from '../../columns.js';
import type { Call, Prepare } from '../command.js';
import type { Session } from '../session.js';

const MACROS = { none: '_IO', write: '_IOW', read: '_IOR', 'read-write': '_IOWR' } as const;
const ACCESS_NAMES = {
  any: 'FILE_ANY_ACCESS',
  read: 'FILE_READ_ACCESS',
  write: 'FILE_WRITE_ACCESS',
  'read-write': 'FILE_READ_ACCESS | FILE_WRITE_ACCESS',
} as const;
const MAX_BYTES = 2 ** 24;
const FIRST_ROOM = 256;

/** strace and C's `int` show a number with bit 31 set as negative, or as 64 bits of it. */
function parseCode(text = ''): number {
  const size = parseNumber(text.replace(/^-/, ''), 'the ioctl');
  const value = text.startsWith('-') ? -size : BigInt.asIntN(64, size);
  if (size >> 64n || value < -(2n ** 31n) || value >= 2n ** 32n)
    throw badInput(`an ioctl has 32 bits, and ${text} has more`);
  return Number(BigInt.asUintN(32, value));
}

function explain(call: Call, session: Session, linuxCode?: number, windowsCode?: number): void {
  const linux =
    linuxCode === undefined ? undefined : { code: hex(linuxCode, 32), ...decodeLinux(linuxCode) };
  const windows =
    windowsCode === undefined
      ? undefined
      : { code: hex(windowsCode, 32), ...decodeWindows(windowsCode) };
  const rows = [];
  if (linux) {
    const letter = String.fromCharCode(linux.type);
    const size = linux.direction === 'none' && !linux.size ? '' : `, ${linux.size} bytes`;
    rows.push([
      'Linux',
      linux.code,
      `${MACROS[linux.direction]}(${/^[a-z]$/i.test(letter) ? `'${letter}'` : hex(linux.type, 8)}, ${linux.number}${size})`,
    ]);
  }
  if (windows) {
    const method = `METHOD_${windows.method.toUpperCase().replace('-', '_')}`;
    rows.push([
      'Windows',
      windows.code,
      `CTL_CODE(${hex(windows.deviceType)}, ${hex(windows.function)}, ${method}, ${ACCESS_NAMES[windows.access]})`,
    ]);
  }
  if (call.flag('json')) session.printJson({ linux, windows });
  else session.print(columns(rows));
}

export const decode: Prepare = (call, session) => {
  const code = parseCode(call.args[0]);
  return { run: () => explain(call, session, code, code) };
};

export const encode: Prepare = (call, session) => {
  const letter = /^'?(\D)'?$/.exec(call.text('type') ?? '')?.[1];
  const [type, number, size = 0] = [
    letter ?? call.size('type'),
    call.size('number'),
    bytesOption(call, 'size'),
  ];
  const windows = {
    deviceType: call.size('deviceType'),
    function: call.size('function'),
    method: call.choice('method', METHODS),
    access: call.choice('access', ACCESSES),
  };
  const direction = call.choice('direction', DIRECTIONS) ?? 'none';
  if (
    (type ?? windows.deviceType) === undefined ||
    (number ?? windows.function) === undefined ||
    (type === undefined) !== (number === undefined)
  ) {
    throw badInput('give --type and --number, or --device-type and --function');
  }
  if (direction === 'none' && size) throw badInput('a size needs a --direction');
  const command = defineIoctl({
    direction,
    type,
    number,
    layout: direction === 'none' ? undefined : c.bytes(size),
    windows,
  });
  return { run: () => explain(call, session, command.linux, command.windows) };
};

function parseBytes(words: readonly string[]): Buffer {
  const digits = words.map((word) => word.replace(/^0x|[\s_:]/gi, ''));
  const bad = digits.findIndex((word) => !/^([\da-f]{2})*$/i.test(word));
  if (bad >= 0) throw badInput(`"${words[bad] ?? ''}" is not bytes in hex, like 01000000`);
  return Buffer.from(digits.join(''), 'hex');
}

function exchange(
  device: Device,
  code: number,
  input: Buffer,
  room: number | undefined,
  value: bigint | undefined,
): { result: number; reply: Uint8Array } {
  const codes = { name: hex(code, 32), linux: code, windows: code };
  if (device.system === 'windows') {
    const reply = {
      size: room ?? FIRST_ROOM,
      maxSize: room,
      partial: room !== undefined,
      read: (view: DataView) => c.bytes(view.byteLength).read(view, 0),
    };
    const bytes = device.call(
      defineIoctl({ ...codes, direction: 'read-write', layout: c.bytes(input.length), reply }),
      input,
    );
    return { result: bytes.length, reply: bytes };
  }
  const { size, direction } = decodeLinux(code);
  const bytes = Buffer.concat([input], Math.max(input.length, size, room ?? 0));
  const result = device.send({ ...codes, direction }, value ?? (bytes.length ? bytes : 0n));
  return {
    result,
    reply: bytes.subarray(0, direction === 'write' || value !== undefined ? 0 : room),
  };
}

export const send: Prepare = (call, session) => {
  const [path = '', number, ...words] = call.args;
  const [code, input, room] = [parseCode(number), parseBytes(words), bytesOption(call, 'out')];
  const access = call.choice('access', ['none', 'read', 'write', 'read-write'] as const);
  const text = call.text('value');
  const value =
    text === undefined
      ? undefined
      : c.decode(c.usize, c.encode(c.usize, parseNumber(text, '--value'), '--value'));
  if ((room ?? 0) > MAX_BYTES) throw badInput(`--out is at most ${MAX_BYTES}`);
  if (value !== undefined && (input.length || LOCAL_SYSTEM === 'windows'))
    throw badInput('--value is for Linux, and goes without bytes');
  return {
    run() {
      const device = openDevice(path, { access });
      try {
        const { result, reply } = exchange(device, code, input, room, value);
        const output = Buffer.from(reply).toString('hex');
        if (call.flag('json')) session.printJson({ result, output });
        else session.print(output || String(result));
      } finally {
        device.close();
      }
    },
  };
};
