/** Waits of any length, made from a backend's bounded polls. */
import { MAX_WAIT_US } from './abi.js';
import { pollTimeout } from './run-steps.js';
import type { Backend, Step, Value } from './types.js';

const LONGEST_PAUSE_MS = 8;

/** Each call polls for at most `sliceUs`. It gives undefined while there is time left. */
function slicer(step: Step): (backend: Backend, sliceUs: number) => Value | undefined {
  const deadline = performance.now() + step.waitUs / 1000;
  return (backend, sliceUs) => {
    const leftUs = Math.max(0, Math.ceil((deadline - performance.now()) * 1000));
    const { results, error } = backend.run([{ ...step, waitUs: Math.min(leftUs, sliceUs) }]);
    if (!error) return results[0];
    if (error.lastValue === undefined) throw error;
    if (leftUs > sliceUs) return undefined;
    throw error.explain(pollTimeout(backend.info.name, step, error.lastValue).message);
  };
}

export function waitSync(backend: Backend, step: Step): Value {
  const poll = slicer(step);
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
  const poll = slicer(step);
  for (let pauseMs = 1; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    signal?.throwIfAborted();
    const value = poll(backend(), backend().pollSliceUs ?? 0);
    if (value !== undefined) return value;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}
