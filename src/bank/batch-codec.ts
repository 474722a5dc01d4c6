/** Steps to and from the bytes of a `struct pioctl_batch`. */
import { type ErrorCode, PioctlError } from '../errors.js';
import { viewOf } from '../ioctl/layout.js';
import * as abi from './abi.js';
import { pollTimeout } from './run-steps.js';
import type { Outcome, Step, Value, Width } from './types.js';

const OP = abi.op.offsets;

const CODES: Partial<Record<string, ErrorCode>> = {
  NOT_WRITABLE: 'READ_ONLY',
  NOT_READABLE: 'PERMISSION_DENIED',
};

const REASONS: Partial<Record<string, string>> = {
  GONE: 'the device was removed or unbound',
  INTERRUPTED: 'a signal interrupted the wait',
};

/** Most values are numbers, and going through a bigint would cost more than the ioctl. */
function setU64(view: DataView, at: number, value: Value): void {
  if (typeof value === 'bigint') {
    view.setBigUint64(at, value, true);
  } else {
    view.setUint32(at, value, true);
    view.setUint32(at + 4, value / 2 ** 32, true);
  }
}

export function writeOp(view: DataView, at: number, step: Step): void {
  view.setUint8(at + OP.code, abi.OP_CODE[step.op]);
  view.setUint8(at + OP.bytes, step.op === 'delay' ? 0 : step.width / 8);
  view.setUint32(at + OP.waitUs, step.waitUs, true);
  setU64(view, at + OP.offset, step.offset);
  setU64(view, at + OP.mask, step.mask);
  setU64(view, at + OP.value, step.value);
}

export function readOpValue(view: DataView, at: number, width: Width): Value {
  return width === 64
    ? view.getBigUint64(at + OP.value, true)
    : view.getUint32(at + OP.value, true);
}

const opAt = (index: number): number => abi.batch.size + index * abi.op.size;

export function encodeBatch(steps: readonly Step[]): Uint8Array {
  const bytes = new Uint8Array(opAt(steps.length));
  const view = viewOf(bytes);
  view.setUint32(abi.batch.offsets.count, steps.length, true);
  steps.forEach((step, index) => writeOp(view, opAt(index), step));
  return bytes;
}

/** `thrown` is what the OS said, if the call that ran the batch failed. */
export function decodeBatch(
  bytes: Uint8Array,
  steps: readonly Step[],
  path: string,
  thrown?: PioctlError,
): Outcome {
  const view = viewOf(bytes);
  const { status, completed, failed } = abi.batch.read(view, 0);
  const results = steps
    .slice(0, completed)
    .map(({ op, width }, index) =>
      op === 'write' || op === 'delay' ? undefined : readOpValue(view, opAt(index), width),
    );

  const name = abi.STATUSES[status] ?? 'IO_ERROR';
  const step = steps[failed];
  if (name === 'OK' || !step) return { results, error: thrown };

  const details = { errno: thrown?.errno, errnoName: thrown?.errnoName, operation: step.op, path };
  if (name === 'TIMED_OUT') {
    const error = pollTimeout(path, step, readOpValue(view, opAt(failed), step.width));
    return { results, error: error.explain(error.message, 'TIMEOUT', details) };
  }
  if (name === 'IO_ERROR' && thrown) return { results, error: thrown };
  const reason = REASONS[name] ?? name.toLowerCase().replaceAll('_', ' ');
  const code = CODES[name] ?? (name as ErrorCode);
  return { results, error: new PioctlError(code, `${step.op} ${path}: ${reason}`, details) };
}
