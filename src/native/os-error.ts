import { getSystemErrorMap } from 'node:util';
import { type ErrorCode, PioctlError } from '../errors.js';

const CODES: Readonly<Record<string, ErrorCode>> = {
  E2BIG: 'TOO_LONG',
  EACCES: 'PERMISSION_DENIED',
  EBADF: 'PERMISSION_DENIED',
  EBUSY: 'BUSY',
  EEXIST: 'BUSY',
  EINTR: 'INTERRUPTED',
  EINVAL: 'INVALID',
  EISDIR: 'INVALID',
  ENODEV: 'GONE',
  ENOENT: 'NOT_FOUND',
  ENOSYS: 'UNSUPPORTED',
  ENOTDIR: 'NOT_FOUND',
  ENOTSUP: 'UNSUPPORTED',
  ENOTTY: 'UNSUPPORTED',
  ENXIO: 'NOT_FOUND',
  EOVERFLOW: 'VALUE_TOO_BIG',
  EPERM: 'PERMISSION_DENIED',
  ERANGE: 'OUT_OF_RANGE',
  EROFS: 'READ_ONLY',
  ETIMEDOUT: 'TIMEOUT',
};

const CURES: Partial<Record<ErrorCode, string>> = {
  GONE: 'the device was removed or unbound',
  PERMISSION_DENIED: 'check who owns it and how it was opened',
};

export function osError(errno: number, operation: string, path: string): PioctlError {
  const [errnoName, text] = getSystemErrorMap().get(-errno) ?? [`errno ${errno}`, 'failed'];
  const code = CODES[errnoName] ?? 'IO_ERROR';
  const cure = CURES[code] === undefined ? '' : `; ${CURES[code]}`;
  const message = `${operation} ${path}: ${text} (${errnoName})${cure}`;
  return new PioctlError(code, message, { errno, errnoName, operation, path });
}

/** Runs a call of `node:fs`, and turns its failure into a PioctlError. */
export function withOsErrors<T>(operation: string, path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    throw errno === undefined ? error : osError(Math.abs(errno), operation, path);
  }
}
