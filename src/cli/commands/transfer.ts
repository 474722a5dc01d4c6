/** What `load`, `fill` and `dump` of a range share. */
import type { Monitor } from '../../transfer/run.js';
import type { Request } from '../../transfer/span.js';
import { progressBar } from '../bytes.js';
import type { Call } from '../command.js';
import type { Session } from '../session.js';
import { interruptibly } from '../until.js';

export function requestOf(call: Call, kind: Request['kind']): Request {
  const [fifo, verify] = [call.flag('fifo'), call.flag('verify')];
  return { kind, width: call.width(), fifo, verify };
}

/** Runs `work` with Ctrl-C and a progress bar. A bar would tear a trace, or output that `isShown`. */
export async function monitored(
  call: Call,
  session: Session,
  work: (monitor: Monitor) => Promise<void>,
  isShown = false,
): Promise<void> {
  const bar = isShown || call.flag('trace') ? undefined : progressBar(session.terminal);
  try {
    await interruptibly(session, (signal) => work({ signal, onProgress: bar?.show }));
  } finally {
    bar?.end();
  }
}
