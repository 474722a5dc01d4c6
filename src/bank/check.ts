/** The one place where a bank's arguments are checked, in the same order as the driver's. */
import { badInput, misuse, PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { checkOptions } from '../options.js';
import { MAX_OPS, MAX_WAIT_US } from './abi.js';
import type { BankInfo, Operation, Step, Value, Width } from './types.js';
import { allOnes, checkValue, matches } from './values.js';

/** From one register to the next. */
export function strideOf({ addressing }: BankInfo, width: Width): number {
  return addressing === 'register' ? 1 : width / 8;
}

export function defaultWidth({ widths, defaultWidth: usual = 32 }: BankInfo): Width {
  return widths.includes(usual) ? usual : (widths[0] ?? 32);
}

export function checkAligned(offset: number, width: Width): void {
  if (offset % (width / 8) === 0) return;
  throw misuse(
    'MISALIGNED',
    `offset ${hex(offset)} is misaligned: a ${width}-bit access needs a multiple of ${width / 8}`,
  );
}

export function checkPlace(info: BankInfo, offset: number, width: Width): void {
  // Nearly every access passes this test, which needs no floating point and no call.
  const { widths } = info;
  for (let i = 0; i < widths.length; i++) {
    if (widths[i] !== width || typeof offset !== 'number') continue;
    const bytes = width >> 3;
    if ((offset & 0x3fffffff & -bytes) === offset && offset + bytes <= info.size) return;
  }
  checkAnyPlace(info, offset, width);
}

function checkAnyPlace(info: BankInfo, offset: number, width: Width): void {
  if (typeof offset !== 'number') {
    throw new TypeError(`offset must be a number, not ${typeof offset}`);
  }
  if (!info.widths.includes(width)) {
    const allowed = info.widths.join(', ');
    throw misuse('BAD_WIDTH', `${info.name} allows accesses of ${allowed} bits, not ${width}`);
  }
  if (!Number.isInteger(offset)) throw misuse('INVALID', `offset ${offset} is not an integer`);

  const bytes = info.addressing ? 1 : width / 8;
  if (!info.addressing) checkAligned(offset, width);
  if (offset < 0 || offset + bytes > info.size) {
    throw misuse(
      'OUT_OF_RANGE',
      `offset ${hex(offset)} is out of range: ${info.name} has ${hex(info.size)} ${info.addressing ?? 'byte'}s`,
    );
  }
}

export function checkWritable(info: BankInfo): void {
  if (!info.readOnly) return;
  throw new PioctlError('READ_ONLY', `${info.name} is read-only, or was opened so`, {
    operation: 'write',
    path: info.name,
  });
}

export function checkReadable({ name, writeOnly }: BankInfo): void {
  if (writeOnly)
    throw badInput(
      `${name} cannot be read: its reads and writes are framed alike, so give read= or write=`,
    );
}

/** `value` has passed `checkValue`. */
export function checkFits({ name, valueBits }: BankInfo, value: Value): void {
  if (valueBits !== undefined && value >= 2 ** valueBits)
    throw misuse(
      'VALUE_TOO_BIG',
      `${hex(value)} does not fit in the ${valueBits} bits of a register of ${name}`,
    );
}

export function toMicroseconds(ms: number, what: string): number {
  if (typeof ms !== 'number') throw new TypeError(`${what} must be a number, not ${typeof ms}`);
  if (!(ms >= 0)) throw misuse('INVALID', `${what} must be 0 or more, not ${ms}`);
  return Math.ceil(ms * 1000);
}

const OPERATION_KEYS = [
  'op',
  'offset',
  'width',
  'mask',
  'value',
  'timeoutMs',
  'durationMs',
  'signal',
];

/** An operation that ignored one of these keys would not do what its author meant. */
function checkKeys(operation: Operation): void {
  for (const key in operation) {
    if (key === 'op' || key === 'offset' || key === 'value' || key === 'width') continue;
    if (key !== 'mask') checkOptions({ [key]: 0 }, OPERATION_KEYS);
    else if (operation.op === 'write' && (operation as { mask?: unknown }).mask !== undefined)
      throw new TypeError("a write takes no mask; to keep the other bits, use 'modify'");
  }
}

export function toStep(info: BankInfo, operation: Operation, usual = defaultWidth(info)): Step {
  const { op } = operation;
  checkKeys(operation);
  if (op === 'delay') {
    const waitUs = toMicroseconds(operation.durationMs, 'durationMs');
    return { op, offset: 0, width: 32, mask: 0, value: 0, waitUs };
  }

  const { offset, width = usual } = operation;
  checkPlace(info, offset, width);
  if (op !== 'write') checkReadable(info);
  switch (op) {
    case 'read':
      return { op, offset, width, mask: 0, value: 0, waitUs: 0 };
    case 'write':
    case 'modify': {
      const mask = op === 'modify' ? checkValue(operation.mask, width, 'mask') : 0;
      const value = checkValue(operation.value, width);
      checkFits(info, value);
      checkWritable(info);
      return { op, offset, width, mask, value, waitUs: 0 };
    }
    case 'poll': {
      const mask = checkValue(operation.mask ?? allOnes(width), width, 'mask');
      const value = checkValue(operation.value, width);
      if (!matches(value, mask, value)) {
        throw misuse('INVALID', `value ${hex(value)} has bits outside the mask ${hex(mask)}`);
      }
      const waitUs = toMicroseconds(operation.timeoutMs, 'timeoutMs');
      return { op, offset, width, mask, value, waitUs };
    }
    default:
      throw new TypeError(`op must be read, write, modify, poll or delay, not ${String(op)}`);
  }
}

/** An error gets the `index` of the operation that it is about. */
export function toBatch(info: BankInfo, operations: readonly Operation[]): Step[] {
  if (!Array.isArray(operations)) throw new TypeError('a batch is an array of operations');
  if (operations.length > MAX_OPS) {
    throw misuse('TOO_LONG', `a batch holds at most ${MAX_OPS} operations`);
  }
  const steps = new Array<Step>(operations.length);
  let index = 0;
  const width = defaultWidth(info);
  try {
    for (let waitUs = 0; index < steps.length; index++) {
      const step = toStep(info, operations[index] as Operation, width);
      waitUs += step.waitUs;
      if (waitUs > MAX_WAIT_US)
        throw misuse('TOO_LONG', `a batch waits at most ${MAX_WAIT_US / 1e6} s; use waitFor`);
      steps[index] = step;
    }
  } catch (error) {
    const { message } = error as Error;
    throw Object.assign(error as Error, { index, message: `operation ${index}: ${message}` });
  }
  return steps;
}
