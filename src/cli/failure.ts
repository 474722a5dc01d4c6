import { hasCode, messageOf, PioctlError } from '../errors.js';

export const EXIT = { failed: 1, badInput: 2, interrupted: 130 } as const;

/** The status for an error that came before the first access. After it, every error gives 1. */
export function statusBeforeAccess(error: unknown): number {
  const isMisuse = error instanceof RangeError && 'code' in error;
  return isMisuse || hasCode(error, 'BAD_INPUT', 'READ_ONLY') ? EXIT.badInput : EXIT.failed;
}

/** An error without a code is a fault of ours, so it keeps its stack. */
export function describeFailure(error: unknown): string {
  const expected = error instanceof PioctlError || (error instanceof Error && 'code' in error);
  return expected || !(error instanceof Error) ? messageOf(error) : (error.stack ?? error.message);
}

export function statusAfterAccess(error: unknown): number {
  return hasCode(error, 'INTERRUPTED') ? EXIT.interrupted : EXIT.failed;
}
