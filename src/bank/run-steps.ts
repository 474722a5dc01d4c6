/** Runs steps one access at a time, for a backend that has no batch of its own. */
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { sleepSync } from '../sleep.js';
import type { BackendInfo, Outcome, Step, UserBackend, Value, Width } from './types.js';
import { matches, merge } from './values.js';

const FIRST_PAUSE_MS = 0.01;
const LONGEST_PAUSE_MS = 1;

export function pollTimeout(path: string, step: Step, lastValue: Value): PioctlError {
  const { offset, width, mask, value, waitUs } = step;
  const message =
    `${path}: timed out after ${waitUs / 1000} ms waiting for ${hex(value, width)} under the mask ` +
    `${hex(mask, width)} at offset ${hex(offset)}; last read ${hex(lastValue, width)}`;
  return new PioctlError('TIMEOUT', message, { operation: 'poll', path, lastValue });
}

function poll(backend: UserBackend, step: Step): Value {
  const deadline = performance.now() + step.waitUs / 1000;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    // The clock comes first, so the last read follows the deadline.
    const last = performance.now() >= deadline;
    const value = backend.read(step.offset, step.width);
    if (matches(value, step.mask, step.value)) return value;
    if (last) throw pollTimeout(backend.info.name ?? '', step, value);
    sleepSync(pauseMs);
  }
}

function runStep(backend: UserBackend, step: Step): Value | undefined {
  const { op, offset, width, mask, value } = step;
  if (op === 'read') return backend.read(offset, width);
  if (op === 'modify') return backend.modify(offset, width, mask, value);
  if (op === 'poll') return poll(backend, step);

  if (op === 'write') backend.write(offset, width, value);
  else sleepSync(step.waitUs / 1000);
  return undefined;
}

export function runSteps(backend: UserBackend, steps: readonly Step[]): Outcome {
  const results = [];
  try {
    for (const step of steps) results.push(runStep(backend, step));
    return { results };
  } catch (error) {
    if (error instanceof PioctlError) return { results, error };
    throw error;
  }
}

/** A backend that needs only `read` and `write`. */
export abstract class SimpleBackend implements UserBackend {
  abstract readonly info: BackendInfo;
  abstract read(offset: number, width: Width): Value;
  abstract write(offset: number, width: Width, value: Value): void;

  modify(offset: number, width: Width, mask: Value, value: Value): Value {
    const old = this.read(offset, width);
    this.write(offset, width, merge(old, mask, value));
    return old;
  }

  run(steps: readonly Step[]): Outcome {
    return runSteps(this, steps);
  }

  close(): void {
    // Not every backend holds something.
  }
}
