/** `test registers`, `test memory` and `test latency`. */
import { columns } from '../../columns.js';
import { badInput, messageOf, PioctlError } from '../../errors.js';
import { labelOf, planReading } from '../../map/references.js';
import { parseLength } from '../../numbers.js';
import { DEFAULT_COUNT } from '../../selftest/index.js';
import { checkCount, type Latency, measureLatency } from '../../selftest/latency.js';
import { checkMemoryRange, type Range, runMemoryTest } from '../../selftest/memory.js';
import { RegisterTest } from '../../selftest/registers.js';
import { Findings, type TestCase, type TestOptions } from '../../selftest/result.js';
import { findPlace } from '../../transfer/place.js';
import type { Call, Prepare } from '../command.js';
import { formatJunit, type JunitCase } from '../junit.js';
import type { Session } from '../session.js';
import { paint } from '../terminal.js';
import { interruptibly } from '../until.js';

const BAR_WIDTH = 40;

function show(cases: readonly TestCase[], session: Session): void {
  const words = { passed: 'ok', failed: 'FAIL', skipped: 'skip' };
  const rows = cases.flatMap(({ name, status, faults, notes }) => {
    const [first = '', ...rest] = [...faults, ...notes.map((note) => `(${note})`)];
    return [[words[status], name, first], ...rest.map((text) => ['', '', text])];
  });
  const colour = (word: string): string =>
    paint(session.terminal, word === 'ok' ? 'good' : 'bad', word);
  session.print(columns(rows).map((line) => line.replace(/^(ok|FAIL)\b/, colour)));
}

/** Runs a test and reports it, also when it ends early. `work` may give more for the JSON. */
async function report(
  suite: string,
  call: Call,
  session: Session,
  work: (options: TestOptions) => Promise<object | undefined>,
): Promise<void> {
  const started = new Date().toISOString();
  const cases: TestCase[] = [];
  let more: object | undefined;
  let stop: unknown;
  try {
    more = await interruptibly(session, (signal) =>
      work({ signal, onCase: (result) => cases.push(result) }),
    );
  } catch (error) {
    stop = error;
  }

  const failed = cases.filter(({ status }) => status === 'failed');
  const isEmpty = cases.every(({ status }) => status === 'skipped');
  const faults = failed.flatMap((item) => item.faults);
  if (failed.length)
    stop ??= new PioctlError(
      'MISMATCH',
      faults.length === 1
        ? (faults[0] ?? '')
        : `${faults.length} faults, in ${failed.length} of ${cases.length} tests`,
    );
  else if (isEmpty) stop ??= new PioctlError('MISMATCH', 'nothing could be tested');
  const error = stop === undefined ? undefined : messageOf(stop);

  if (call.flag('json'))
    session.printJson({
      version: 1,
      test: suite,
      started,
      status: error ? 'failed' : 'passed',
      error,
      cases,
      ...more,
    });
  else if (!more) show(cases, session);
  const path = call.text('junit');
  if (path !== undefined) {
    const items = cases.map(({ faults: found, notes, ...rest }): JunitCase => ({
      ...rest,
      message: (found.length ? found : notes).join('\n'),
      output: notes.join('\n'),
    }));
    if (error && !failed.length)
      items.push({ name: 'run to the end', seconds: 0, status: 'error', message: error });
    session.save(path, formatJunit(`test ${suite}`, started, items));
  }
  if (stop !== undefined) throw stop as Error;
}

export const registers: Prepare = (call, session) => {
  const write = call.flag('write');
  const { board } = session.scope(call, !write);
  if (board.map.blocks.length === 0) throw badInput('test registers needs a map: give -m MAP');
  const test = new RegisterTest(board, call.args, write);
  return {
    accesses: test.accesses,
    run: () =>
      report('registers', call, session, (options) => test.run(options).then(() => undefined)),
  };
};

export const memory: Prepare = (call, session) => {
  if (!call.flag('write'))
    throw badInput('test memory writes all over the range, so it needs --write');
  const scope = session.scope(call, false);
  const { board } = scope;
  const [where = '', text] = call.args;
  const { frame, offset, length: own } = findPlace(scope, where);
  const length = text === undefined ? own : parseLength(text, 'length');
  if (length === undefined) throw badInput('give a length after the offset, or name a block');
  for (const kind of ['read', 'write'] as const)
    board.gate.checkRange(kind, frame, offset, length, 'it is no memory');
  const marked = board.gate
    .tenants(frame, offset, length)
    .find(({ block, model }) => [block, model, ...model.fields].some(({ dangerous }) => dangerous));
  if (marked ?? frame?.dangerous)
    throw badInput(`${marked?.path ?? frame?.name ?? ''} is marked dangerous, so it is not tested`);

  const range = (): Range => ({
    offset,
    length,
    width: call.width() ?? board.bankOf(frame).defaultWidth,
  });
  return {
    check: () => checkMemoryRange(board.bankOf(frame), range()),
    run: () =>
      report('memory', call, session, async (options) => {
        board.beforeWrite();
        await runMemoryTest(board.bankOf(frame), range(), options);
        return undefined;
      }),
  };
};

function timeText(ns: number): string {
  const [size, unit] = ns >= 1e6 ? [1e6, 'ms'] : ns >= 1e3 ? [1e3, 'us'] : [1, 'ns'];
  return `${Number((ns / size).toPrecision(3))} ${unit}`;
}

function describe(label: string, { count, histogram, ...times }: Latency): string[] {
  const most = Math.max(...histogram.map((bucket) => bucket.count));
  const bars = histogram.map((bucket) => [
    `  ${timeText(bucket.from)}`,
    String(bucket.count),
    '#'.repeat(Math.ceil((BAR_WIDTH * bucket.count) / most)),
  ]);
  const summary = Object.entries(times).map(([name, ns]) => `${name} ${timeText(ns)}`);
  return [`${count} reads of ${label}: ${summary.join(', ')}`, ...columns(bars)];
}

export const latency: Prepare = (call, session) => {
  const reference = session.scope(call, true).resolve(call.args[0] ?? '', call.width());
  const { reads } = planReading([reference], 'survey', 'time');
  const [count, limitMs] = [
    checkCount(call.size('count') ?? DEFAULT_COUNT),
    call.durationMs('limit'),
  ];
  return {
    accesses: reads,
    run: () =>
      report('latency', call, session, async ({ signal, onCase }) => {
        const findings = new Findings(labelOf(reference));
        const times = await measureLatency(reference.register, count, signal);
        const lines = describe(findings.name, times);
        findings.isTried = true;
        findings.notes.add(lines[0] ?? '');
        if (limitMs !== undefined && times.p99 > limitMs * 1e6)
          findings.faults.add(
            `the 99th percentile is ${timeText(times.p99)}, over the limit of ${timeText(limitMs * 1e6)}`,
          );
        onCase?.(findings.finish());
        if (!call.flag('json')) session.print(lines);
        return { nanoseconds: times };
      }),
  };
};
