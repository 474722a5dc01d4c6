/** Waits of any length, made from a backend's bounded polls. */
import { MAX_WAIT_US } from './abi.js';
import { backOff, WALL_CLOCK } from './clock.js';
import { pollTimeout } from './run-steps.js';
import type { Backend, Step, Value } from './types.js';

/** As a multiple of the clock's `firstPauseMs`. */
export const LONGEST_PAUSE = 800;

/** Each call polls for at most `sliceUs`. It gives undefined while there is time left. */
function slicer(
  step: Step,
  leftMs: () => number,
): (backend: Backend, sliceUs: number) => Value | undefined {
  return (backend, sliceUs) => {
    const leftUs = Math.ceil(leftMs() * 1000);
    const { results, error } = backend.run([{ ...step, waitUs: Math.min(leftUs, sliceUs) }]);
    if (!error) return results[0];
    if (error.lastValue === undefined) throw error;
    if (leftUs > sliceUs) return undefined;
    throw error.explain(pollTimeout(backend.info.name, step, error.lastValue).message);
  };
}

export function waitSync(backend: Backend, step: Step): Value {
  const poll = slicer(step, (backend.clock ?? WALL_CLOCK).countDown(step.waitUs / 1000));
  for (;;) {
    const value = poll(backend, MAX_WAIT_US);
    if (value !== undefined) return value;
  }
}

/** `backend` is asked each time, because the bank may be closed during a pause. */
export async function waitAsync(
  backend: () => Backend,
  step: Step,
  signal?: AbortSignal,
): Promise<Value> {
  const { clock = WALL_CLOCK } = backend();
  const leftMs = clock.countDown(step.waitUs / 1000);
  const [poll, nextPauseMs] = [slicer(step, leftMs), backOff(clock, LONGEST_PAUSE)];
  for (;;) {
    signal?.throwIfAborted();
    const value = poll(backend(), backend().pollSliceUs ?? 0);
    if (value !== undefined) return value;
    await clock.pause(Math.min(nextPauseMs(), leftMs()));
  }
}
