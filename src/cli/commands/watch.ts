import { appendFileSync } from 'node:fs';
import { setImmediate as yieldToEvents, setTimeout as sleep } from 'node:timers/promises';
import type { Value } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { runAll } from '../../map/accesses.js';
import { fieldHex } from '../../map/field-text.js';
import { extractBits } from '../../map/field-values.js';
import { byName } from '../../map/lookup.js';
import { isQuantity, quantityText } from '../../map/quantity.js';
import { labelOf, planReading, type Reference } from '../../map/references.js';
import type { Scope } from '../../map/scope.js';
import { survey } from '../../map/survey.js';
import { withOsErrors } from '../../native/os-error.js';
import type { Call, Prepare } from '../command.js';
import { quantityJson, registerJson } from '../decode.js';
import type { Session } from '../session.js';
import { untilStopped } from '../until.js';
import { LiveTable } from '../watch/table.js';
import { VcdWriter } from '../watch/vcd.js';

const DEFAULT_INTERVAL_MS = 100;
const SHORTEST_REDRAW_SECONDS = 0.05;

function findReferences(scope: Scope, call: Call): Reference[] {
  const safeIn = (names: string[]): string[] =>
    survey(scope.board, names).readable.map(({ path }) => path);
  const expand = (text: string): string[] =>
    byName(scope.board.map.blocks, text) ? safeIn([text]) : [text];
  const references = (call.args.length ? call.args.flatMap(expand) : safeIn([])).map((text) =>
    scope.resolve(text, call.width()),
  );
  if (references.length === 0)
    throw badInput('name the offsets to watch, or give a map that has readable registers');
  return references;
}

/** For a pipe: a line for each value at first, and then for each change. */
function changeLog(
  call: Call,
  session: Session,
  references: readonly Reference[],
): (seconds: number, values: readonly Value[]) => void {
  const last: string[] = [];
  return (seconds, values) =>
    references.forEach((reference, i) => {
      const [ref, register] = [labelOf(reference), values[i] ?? 0];
      const value = fieldHex(reference.field, register);
      if (value === last[i]) return;
      last[i] = value;
      const { field, isWhole } = reference;
      if (call.flag('json')) {
        const more = isWhole
          ? registerJson(reference.register.model, register)
          : quantityJson(field, register);
        session.printJsonLine({ seconds: Number(seconds.toFixed(6)), ref, value, ...more });
        return;
      }
      const quantity = isQuantity(field)
        ? `  ${quantityText(field, extractBits(field, register))}`
        : '';
      session.print(`${seconds.toFixed(6)}  ${ref}  ${value}${quantity}`);
    });
}

/** Writes the file's header. The result appends a sample. */
function startVcd(
  session: Session,
  path: string,
  references: readonly Reference[],
): (seconds: number, values: readonly Value[], isLast?: boolean) => void {
  const vcd = new VcdWriter(references);
  session.save(path, vcd.header());
  return (seconds, values, isLast) => {
    const text = vcd.sample(seconds, values, isLast);
    if (text) withOsErrors('write', path, () => appendFileSync(path, text));
  };
}

export const watch: Prepare = (call, session) => {
  const references = findReferences(session.scope(call, true), call);
  const { reads, slots } = planReading(references, 'survey', 'watch');
  const [intervalMs = DEFAULT_INTERVAL_MS, durationMs] = [
    call.durationMs('interval'),
    call.durationMs('duration'),
  ];
  const [count, vcdPath] = [call.size('count'), call.text('vcd')];
  if (count === 0) throw badInput('--count must be 1 or more');

  async function run(): Promise<void> {
    const { terminal } = session;
    const table =
      terminal.interactive && !call.flag('json') && terminal.env.TERM !== 'dumb'
        ? new LiveTable(references, terminal)
        : undefined;
    const log = changeLog(call, session, references);
    const record = vcdPath === undefined ? undefined : startVcd(session, vcdPath, references);

    const start = performance.now();
    const now = (): number => (performance.now() - start) / 1000;
    let samples = 0;
    let drawnAt = -Infinity;
    let values: Value[] = [];
    await untilStopped(session, durationMs, async (signal) => {
      for (;;) {
        const seconds = samples ? now() : 0;
        const results = runAll(reads);
        values = slots.map((slot) => results[slot] ?? 0);
        samples++;
        record?.(seconds, values);
        if (table) table.record(seconds, values);
        else log(seconds, values);
        if (seconds - drawnAt >= SHORTEST_REDRAW_SECONDS) table?.draw((drawnAt = seconds), samples);
        if (samples === count) return;

        const leftMs = intervalMs - (now() - seconds) * 1000;
        await (leftMs < 1
          ? yieldToEvents(undefined, { signal })
          : sleep(leftMs, undefined, { signal }));
      }
    });
    record?.(now(), values, true);
    table?.draw(now(), samples);
  }
  return { accesses: reads, run };
};
