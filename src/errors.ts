/** Why a call failed. Codes are stable, and the same on every OS. */
export type ErrorCode =
  | 'BAD_INPUT'
  | 'BUSY'
  | 'CLOSED'
  | 'GONE'
  | 'INTERRUPTED'
  | 'INVALID'
  | 'IO_ERROR'
  | 'MISMATCH'
  | 'NO_ACK'
  | 'NO_ADDON'
  | 'NO_MEDIUM'
  | 'NOT_FOUND'
  | 'PERMISSION_DENIED'
  | 'REJECTED'
  | 'READ_ONLY'
  | 'TIMEOUT'
  | 'UNSUPPORTED'
  | MisuseCode;

/** The codes that a `RangeError` from this library carries. A driver can answer with them too. */
export type MisuseCode =
  'BAD_WIDTH' | 'INVALID' | 'MISALIGNED' | 'OUT_OF_RANGE' | 'TOO_LONG' | 'VALUE_TOO_BIG';

export interface ErrorDetails {
  /** The OS's error number, positive. */
  readonly errno?: number;
  /** Its name, such as `ENOENT`. */
  readonly errnoName?: string;
  readonly operation?: string;
  readonly path?: string;
  /** In a batch, the operation that failed. All before it have run. */
  readonly index?: number;
  /** In a batch, the results of the operations that ran. */
  readonly results?: readonly (number | bigint | undefined)[];
  /** What a poll that timed out read last. */
  readonly lastValue?: number | bigint;
  /** After a link has failed: whether the request may have run on the board. */
  readonly outcome?: 'unknown' | 'not-run';
  readonly cause?: unknown;
}

const BRAND = Symbol.for('pioctl.error');

export class PioctlError extends Error implements ErrorDetails {
  override readonly name = 'PioctlError';
  declare readonly errno?: number;
  declare readonly errnoName?: string;
  declare readonly operation?: string;
  declare readonly path?: string;
  declare readonly index?: number;
  declare readonly results?: readonly (number | bigint | undefined)[];
  declare readonly lastValue?: number | bigint;
  declare readonly outcome?: 'unknown' | 'not-run';

  /** The command line's bundle and the library each have this class, and `--require` mixes them. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== PioctlError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message);
    Object.assign(this, details);
  }

  /** The same failure, told by a layer that knows more about it. */
  explain(message: string, code = this.code, details: ErrorDetails = {}): PioctlError {
    const kept = Object.fromEntries(Object.entries(this).filter(([key]) => key !== 'code'));
    return new PioctlError(code, message, { ...kept, ...details });
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is PioctlError {
  return error instanceof PioctlError && codes.includes(error.code);
}

/** An argument that the call can never accept. */
export function misuse(code: MisuseCode, message: string): RangeError & { code: MisuseCode } {
  return Object.assign(new RangeError(message), { code });
}

/** Text or a file from a user that is wrong. */
export function badInput(message: string, details?: ErrorDetails): PioctlError {
  return new PioctlError('BAD_INPUT', message, details);
}

export function closedError(path: string): PioctlError {
  return new PioctlError('CLOSED', `${path} is closed; open it again to use it`, { path });
}

export function messageOf(error: unknown): string {
  const message: unknown = (error as { message?: unknown } | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}
