export function sleepSync(ms: number): void {
  const end = performance.now() + ms;
  const never = new Int32Array(new SharedArrayBuffer(4));
  for (let left = ms; left > 0; left = end - performance.now()) Atomics.wait(never, 0, 0, left);
}

/**
 * Blocks while a shared word has this value. Being woken proves nothing: the other thread's notice of
 * one change may come after that change has been seen, and the next wait has begun.
 */
export function waitWhile(
  words: Int32Array,
  index: number,
  value: number,
  timeoutMs = Infinity,
): void {
  const end = performance.now() + timeoutMs;
  while (Atomics.wait(words, index, value, end - performance.now()) === 'ok');
}

/** Lets in a signal that came during a blocking call. One turn of the loop may not poll for it. */
export function letSignalsIn(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
