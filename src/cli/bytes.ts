/** Amounts of bytes, for people. */
import { parseLength } from '../numbers.js';
import type { Progress } from '../progress.js';
import { type Call, flagOf } from './command.js';
import type { Terminal } from './terminal.js';

type Labelled = Omit<Progress, 'phase'> & { readonly phase: string };

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const BAR_CELLS = 30;
const REDRAW_MS = 100;

export function formatBytes(bytes: number | undefined): string {
  if (bytes === undefined) return '-';
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${UNITS[power] ?? ''}`;
}

export function bytesOption(call: Call, name: string): number | undefined {
  const text = call.text(name);
  return text === undefined ? undefined : parseLength(text, flagOf(name));
}

/** A bar on standard error, if a person is reading that. */
export function progressBar(terminal: Terminal): {
  show: (progress: Labelled) => void;
  end: () => void;
} {
  let [current, startedAt, startedWith, drawnAt] = ['', 0, 0, 0];
  const end = (): void => {
    if (current) terminal.err('\n');
    current = '';
  };
  const show = ({ phase, done, total }: Labelled): void => {
    const now = performance.now();
    if (
      !terminal.showsProgress ||
      (phase === current && done !== total && now - drawnAt < REDRAW_MS)
    )
      return;
    if (phase !== current) {
      end();
      [current, startedAt, startedWith] = [phase, now, done];
    }
    drawnAt = now;
    const bar = '#'.repeat(total && Math.floor((BAR_CELLS * done) / total)).padEnd(BAR_CELLS, '.');
    const rate =
      now > startedAt
        ? `, ${formatBytes((1000 * (done - startedWith)) / (now - startedAt))}/s`
        : '';
    const amount = total
      ? `[${bar}] ${formatBytes(done)} of ${formatBytes(total)}`
      : formatBytes(done);
    terminal.err(`\r${phase.padEnd(6)} ${amount}${rate}\x1b[K`);
  };
  return { show, end };
}
