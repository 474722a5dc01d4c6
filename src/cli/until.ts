/** For commands that run until they are stopped. */
import type { Clock } from '../bank/clock.js';
import type { EventStream } from '../event-stream.js';
import { badInput, PioctlError } from '../errors.js';
import type { Call } from './command.js';
import type { Session } from './session.js';

/**
 * Runs `work` with a signal that aborts on Ctrl-C or after `ms`, neither of which is a failure.
 * With a simulation's `clock`, `ms` is simulated time.
 */
export async function untilStopped(
  session: Session,
  ms: number | undefined,
  work: (signal: AbortSignal) => Promise<void>,
  clock?: Clock,
): Promise<void> {
  const stop = new AbortController();
  const release = session.terminal.onInterrupt(() => stop.abort());
  const timer = ms === undefined || clock ? undefined : setTimeout(() => stop.abort(), ms);
  const leftMs = ms === undefined ? undefined : clock?.countDown(ms);
  let turn: NodeJS.Immediate | undefined;
  const watchClock = (): void => {
    if (leftMs?.() === 0) stop.abort();
    else turn = setImmediate(watchClock);
  };
  if (leftMs) turn = setImmediate(watchClock);
  try {
    await work(stop.signal);
  } catch (error) {
    if (!stop.signal.aborted || (error as Error).name !== 'AbortError') throw error;
  } finally {
    clearTimeout(timer);
    clearImmediate(turn);
    release();
  }
}

/** Runs `work` with a signal that aborts on Ctrl-C. That makes the command fail. */
export async function interruptibly<T>(
  session: Session,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  const release = session.terminal.onInterrupt((cause) => {
    if (cause !== 'closed-pipe') stop.abort();
  });
  try {
    return await work(stop.signal);
  } catch (error) {
    throw stop.signal.aborted && !(error instanceof PioctlError)
      ? new PioctlError('INTERRUPTED', 'interrupted')
      : error;
  } finally {
    release();
  }
}

function formatTimestamp(ns: bigint): string {
  return `${ns / 1_000_000_000n}.${String(ns % 1_000_000_000n).padStart(9, '0')}`;
}

/** Gives a command's `run`, which prints events until `--count`, `--timeout` or Ctrl-C. */
export function printEvents<T extends { dropped: number; timestampNs: bigint }>(
  call: Call,
  session: Session,
  open: (signal: AbortSignal) => EventStream<T>,
  format: (event: T) => string,
  clock?: () => Clock,
): () => Promise<void> {
  const [count, timeoutMs] = [call.size('count'), call.durationMs('timeout')];
  if (count === 0) throw badInput('--count must be 1 or more');
  return async () => {
    let seen = 0;
    await untilStopped(
      session,
      timeoutMs,
      async (signal) => {
        for await (const event of open(signal)) {
          if (event.dropped) session.warn(`${event.dropped} events were dropped`);
          if (call.flag('json')) session.printJsonLine(event);
          else session.print(`${formatTimestamp(event.timestampNs)}  ${format(event)}`);
          if (++seen === count) break;
        }
      },
      clock?.(),
    );
    if (count !== undefined && seen < count)
      throw new PioctlError('TIMEOUT', `only ${seen} of ${count} events came`);
  };
}
