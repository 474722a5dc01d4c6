/** How Linux and Windows pack a command into 32 bits. */
import { misuse } from '../errors.js';

/** In the order of their values. They speak for the caller: it reads what the driver fills in. */
export const DIRECTIONS = ['none', 'write', 'read', 'read-write'] as const;
export const METHODS = ['buffered', 'in-direct', 'out-direct', 'neither'] as const;
export const ACCESSES = ['any', 'read', 'write', 'read-write'] as const;

export type Direction = (typeof DIRECTIONS)[number];

export interface LinuxRequest {
  readonly direction: Direction;
  readonly type: number;
  readonly number: number;
  readonly size: number;
}

export interface WindowsRequest {
  readonly deviceType: number;
  readonly function: number;
  readonly method: (typeof METHODS)[number];
  /** The access that the handle must have. */
  readonly access: (typeof ACCESSES)[number];
}

export function unsignedField(name: string, value: number, bits: number): number {
  if (!Number.isInteger(value) || value < 0 || value >= 2 ** bits) {
    throw misuse('VALUE_TOO_BIG', `${name} must be from 0 to ${2 ** bits - 1}, not ${value}`);
  }
  return value;
}

function choice(name: string, value: string, choices: readonly string[]): number {
  const index = choices.indexOf(value);
  if (index < 0) throw misuse('INVALID', `${name} must be one of ${choices.join(', ')}`);
  return index;
}

/** `_IOC` as on ARM, x86, Nios II and RISC-V. MIPS, PowerPC and SPARC pack it differently. */
export function encodeLinux({ direction, type, number, size }: LinuxRequest): number {
  return (
    ((choice('direction', direction, DIRECTIONS) << 30) |
      (unsignedField('size', size, 14) << 16) |
      (unsignedField('type', type, 8) << 8) |
      unsignedField('number', number, 8)) >>>
    0
  );
}

/** `CTL_CODE`. */
export function encodeWindows(request: WindowsRequest): number {
  return (
    ((unsignedField('deviceType', request.deviceType, 16) << 16) |
      (choice('access', request.access, ACCESSES) << 14) |
      (unsignedField('function', request.function, 12) << 2) |
      choice('method', request.method, METHODS)) >>>
    0
  );
}

export function decodeLinux(code: number): LinuxRequest {
  const direction = DIRECTIONS[code >>> 30] ?? 'none';
  return {
    direction,
    type: (code >>> 8) & 0xff,
    number: code & 0xff,
    size: (code >>> 16) & 0x3fff,
  };
}

export function decodeWindows(code: number): WindowsRequest {
  const [method = 'buffered', access = 'any'] = [METHODS[code & 3], ACCESSES[(code >>> 14) & 3]];
  return { deviceType: code >>> 16, function: (code >>> 2) & 0xfff, method, access };
}
