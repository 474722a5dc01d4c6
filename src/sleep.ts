export function sleepSync(ms: number): void {
  const end = performance.now() + ms;
  const never = new Int32Array(new SharedArrayBuffer(4));
  for (let left = ms; left > 0; left = end - performance.now()) Atomics.wait(never, 0, 0, left);
}
