/** Runs steps one access at a time, for a backend that has no batch of its own. */
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { backOff, WALL_CLOCK } from './clock.js';
import type { BackendInfo, Outcome, Step, UserBackend, Value, Width } from './types.js';
import { matches, merge } from './values.js';

/** Of a poll that blocks, as a multiple of the clock's `firstPauseMs`. */
export const LONGEST_SLEEP = 100;

export function pollTimeout(path: string, step: Step, lastValue: Value): PioctlError {
  const { offset, width, mask, value, waitUs } = step;
  const message =
    `${path}: timed out after ${waitUs / 1000} ms waiting for ${hex(value, width)} under the mask ` +
    `${hex(mask, width)} at offset ${hex(offset)}; last read ${hex(lastValue, width)}`;
  return new PioctlError('TIMEOUT', message, { operation: 'poll', path, lastValue });
}

function poll(backend: UserBackend, step: Step): Value {
  const { clock = WALL_CLOCK } = backend;
  const [leftMs, nextPauseMs] = [
    clock.countDown(step.waitUs / 1000),
    backOff(clock, LONGEST_SLEEP),
  ];
  for (;;) {
    // The clock comes first, so the last read follows the deadline.
    const last = leftMs() === 0;
    const value = backend.read(step.offset, step.width);
    if (matches(value, step.mask, step.value)) return value;
    if (last) throw pollTimeout(backend.info.name ?? '', step, value);
    clock.sleep(Math.min(nextPauseMs(), leftMs()));
  }
}

function runStep(backend: UserBackend, step: Step): Value | undefined {
  const { op, offset, width, mask, value } = step;
  if (op === 'read') return backend.read(offset, width);
  if (op === 'modify') return backend.modify(offset, width, mask, value);
  if (op === 'poll') return poll(backend, step);

  if (op === 'write') backend.write(offset, width, value);
  else (backend.clock ?? WALL_CLOCK).sleep(step.waitUs / 1000);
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

/** Runs the steps that are `isAlone` from here, and hands each run of the others to `runPart`. */
export function runInParts(
  backend: UserBackend,
  steps: readonly Step[],
  isAlone: (step: Step) => boolean,
  runPart: (part: readonly Step[]) => Outcome,
): Outcome {
  const results = [];
  while (results.length < steps.length) {
    const rest = steps.slice(results.length);
    const alone = rest.findIndex(isAlone);
    const { results: more, error } =
      alone === 0
        ? runSteps(backend, rest.slice(0, 1))
        : runPart(alone < 0 ? rest : rest.slice(0, alone));
    results.push(...more);
    if (error) return { results, error };
  }
  return { results };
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
