import { getSystemErrorMap } from 'node:util';
import { type ErrorCode, PioctlError } from '../errors.js';
import { addon } from './addon.js';
import { WIN32_ERRORS } from './win32-errors.js';

const CODES: Readonly<Record<string, ErrorCode>> = {
  E2BIG: 'TOO_LONG',
  EACCES: 'PERMISSION_DENIED',
  EBADF: 'PERMISSION_DENIED',
  EBUSY: 'BUSY',
  EEXIST: 'BUSY',
  EFAULT: 'INVALID',
  EINTR: 'INTERRUPTED',
  EINVAL: 'INVALID',
  EISDIR: 'INVALID',
  ENODEV: 'GONE',
  ENOMEDIUM: 'NO_MEDIUM',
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

const UNKNOWN_TO_LIBUV: Partial<Record<number, [string, string]>> = {
  123: ['ENOMEDIUM', 'no medium found'],
};

const LINUX_ERRNOS: Partial<Record<number, string>> = {
  1: 'EPERM',
  2: 'ENOENT',
  4: 'EINTR',
  5: 'EIO',
  6: 'ENXIO',
  7: 'E2BIG',
  9: 'EBADF',
  11: 'EAGAIN',
  12: 'ENOMEM',
  13: 'EACCES',
  14: 'EFAULT',
  16: 'EBUSY',
  17: 'EEXIST',
  19: 'ENODEV',
  20: 'ENOTDIR',
  21: 'EISDIR',
  22: 'EINVAL',
  24: 'EMFILE',
  25: 'ENOTTY',
  27: 'EFBIG',
  28: 'ENOSPC',
  30: 'EROFS',
  34: 'ERANGE',
  38: 'ENOSYS',
  75: 'EOVERFLOW',
  95: 'ENOTSUP',
  110: 'ETIMEDOUT',
  121: 'EREMOTEIO',
};

const CURES: Partial<Record<ErrorCode, string>> = {
  GONE: 'the device was removed or unbound',
  PERMISSION_DENIED: 'check who owns it and how it was opened',
};

function describe(
  errno: number,
  errnoName: string,
  text: string,
  code: ErrorCode,
  operation: string,
  path: string,
): PioctlError {
  const cure = CURES[code] === undefined ? '' : `; ${CURES[code]}`;
  return new PioctlError(code, `${operation} ${path}: ${text} (${errnoName})${cure}`, {
    errno,
    errnoName,
    operation,
    path,
  });
}

/** For a number from a Linux kernel, which may not be this machine's. */
export function linuxError(errno: number, operation: string, path: string): PioctlError {
  const name = LINUX_ERRNOS[errno] ?? `errno ${errno}`;
  const text = [...getSystemErrorMap().values()].find(([other]) => other === name)?.[1] ?? 'failed';
  return describe(errno, name, text, CODES[name] ?? 'IO_ERROR', operation, path);
}

/** For a number from libuv, which on Linux is the kernel's. */
function posixError(errno: number, operation: string, path: string): PioctlError {
  const [name, text] = getSystemErrorMap().get(-errno) ??
    UNKNOWN_TO_LIBUV[errno] ?? [`errno ${errno}`, 'failed'];
  return describe(errno, name, text, CODES[name] ?? 'IO_ERROR', operation, path);
}

/** For a number from the addon. */
export function osError(errno: number, operation: string, path: string): PioctlError {
  const { windows } = addon();
  if (!windows) return posixError(errno, operation, path);
  const [name, code] = WIN32_ERRORS[errno] ?? [`Win32 error ${errno}`, 'IO_ERROR'];
  return describe(
    errno,
    name,
    windows.errorText(errno).trim().replace(/\.$/, '') || 'failed',
    code,
    operation,
    path,
  );
}

/** Runs a call of `node:fs`, and turns its failure into a PioctlError. */
export function withOsErrors<T>(operation: string, path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    throw errno === undefined || error instanceof PioctlError
      ? error
      : posixError(Math.abs(errno), operation, path);
  }
}

/** As `withOsErrors`, for a file that the user named. Its failure is bad input, not a device failing. */
export function withInputErrors<T>(operation: string, path: string, call: () => T): T {
  try {
    return withOsErrors(operation, path, call);
  } catch (error) {
    throw error instanceof PioctlError ? error.explain(error.message, 'BAD_INPUT') : error;
  }
}
