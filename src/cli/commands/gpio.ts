import { setTimeout as sleep } from 'node:timers/promises';
import { badInput } from '../../errors.js';
import {
  type ChipInfo,
  chipsOn,
  findChip,
  findLine,
  type Line,
  type LineInfo,
} from '../../gpio/chips.js';
import { flagsFor, type LineOptions, namesOf } from '../../gpio/config.js';
import { checkRequest, isSameLine, Lines } from '../../gpio/lines.js';
import type { Host } from '../../ioctl/host.js';
import { oneLine } from '../../text.js';
import { splitAssignments } from '../../map/assignments.js';
import { columns } from '../../columns.js';
import type { Call, Prepare } from '../command.js';
import type { Session } from '../session.js';
import { printEvents, untilStopped } from '../until.js';

const LEVELS = new Map([
  ...['1', 'on', 'true', 'active'].map((word) => [word, true] as const),
  ...['0', 'off', 'false', 'inactive'].map((word) => [word, false] as const),
]);
const LONGEST_SLEEP_MS = 2 ** 31 - 1;

function optionsOf(call: Call, own: LineOptions): LineOptions {
  const debounceMs = call.durationMs('debounce');
  const options = {
    activeLow: call.flag('activeLow'),
    bias: call.choice('bias', namesOf('bias')),
    drive: call.choice('drive', namesOf('drive')),
    debounceUs: debounceMs === undefined ? undefined : Math.ceil(debounceMs * 1000),
    ...own,
  };
  flagsFor(options);
  return options;
}

function findAll(host: Host, refs: readonly string[], options: LineOptions): Line[] {
  const chips = chipsOn(host);
  const lines = refs.map((ref) => findLine(chips, ref));
  checkRequest(lines, options);
  return lines;
}

/** The earlier `gpio set` of this session that has the line, and the line's place in it. */
function holderOf(
  session: Session,
  line: Line,
  options: LineOptions,
): { held: Lines; index: number } | undefined {
  const held = session.heldLines.find(({ lines }) =>
    lines.some((other) => isSameLine(line, other)),
  );
  if (!held) return undefined;
  const differs = (key: 'activeLow' | 'bias' | 'drive'): boolean =>
    Boolean(options[key]) && options[key] !== held.options[key];
  if (
    differs('activeLow') ||
    differs('bias') ||
    differs('drive') ||
    options.direction === 'input'
  ) {
    throw badInput(
      `${line.label} is held as an output by an earlier "gpio set", with other options`,
    );
  }
  return { held, index: held.lines.findIndex((other) => isSameLine(line, other)) };
}

function lineRow({
  offset,
  name,
  used,
  consumer,
  direction,
  activeLow,
  bias,
  drive,
  edge,
  debounceUs,
}: LineInfo): string[] {
  const settings = [
    activeLow && 'active-low',
    bias && `bias=${bias}`,
    drive,
    edge && `edge=${edge}`,
    debounceUs && `debounce=${debounceUs}us`,
  ];
  const user = used ? `used by ${oneLine(consumer ?? 'the kernel')}` : '';
  return [
    `  ${offset}`,
    oneLine(name ?? '-'),
    direction,
    [user, ...settings].filter(Boolean).join(', '),
  ];
}

function chipLines({ name, label, lines }: ChipInfo): string[] {
  return [`${name}  ${oneLine(label)}  ${lines.length} lines`, ...columns(lines.map(lineRow))];
}

export const info: Prepare = (call, session) => ({
  run() {
    const all = chipsOn(session.host(call));
    const chips = call.args.length ? call.args.map((id) => findChip(all, id)) : all;
    if (call.flag('json')) session.printJson(chips);
    else if (chips.length === 0) session.warn('this machine has no GPIO chips');
    else session.print(chips.flatMap(chipLines));
  },
});

export const get: Prepare = (call, session) => {
  const host = session.host(call);
  const options = optionsOf(call, { direction: call.flag('input') ? 'input' : undefined });
  return {
    check: () => void findAll(host, call.args, options),
    run() {
      const lines = findAll(host, call.args, options);
      const holders = lines.map((line) => holderOf(session, line, options));
      const free = lines.filter((_, i) => !holders[i]);
      const request = free.length ? new Lines(host, free, options) : undefined;
      try {
        const levels = request?.get() ?? [];
        const rows = holders.map((holder, i) => ({
          line: call.args[i],
          value: holder ? holder.held.get()[holder.index] : levels.shift(),
        }));
        if (call.flag('json')) session.printJson(rows);
        else
          session.print(
            rows.map(
              ({ line, value }) =>
                `${session.terminal.interactive ? `${line ?? ''} = ` : ''}${value ?? ''}`,
            ),
          );
      } finally {
        request?.close();
      }
    },
  };
};

export const set: Prepare = (call, session) => {
  const host = session.host(call);
  const pairs = splitAssignments(call.args);
  const refs = pairs.map(([ref]) => ref);
  const values = pairs.map(([ref, text]) => {
    const level = LEVELS.get(text.toLowerCase());
    if (level === undefined) throw badInput(`${ref}: a line's value is 0 or 1, not "${text}"`);
    return level;
  });
  const options = optionsOf(call, { values });
  const holdMs =
    call.text('hold')?.toLowerCase() === 'forever' ? LONGEST_SLEEP_MS : call.durationMs('hold');

  return {
    check: () => void findAll(host, refs, options),
    async run() {
      const lines = findAll(host, refs, options);
      const holders = lines.map((line) => holderOf(session, line, options));
      const isFree = (_: unknown, i: number): boolean => !holders[i];
      if (lines.some(isFree)) {
        session.heldLines.push(
          new Lines(host, lines.filter(isFree), { ...options, values: values.filter(isFree) }),
        );
      }
      for (const held of new Set(holders.flatMap((holder) => holder?.held ?? []))) {
        held.set(
          held.lines.map((line) => values[lines.findIndex((other) => isSameLine(line, other))]),
        );
      }
      if (holdMs !== undefined)
        await untilStopped(session, undefined, (signal) => sleep(holdMs, undefined, { signal }));
    },
  };
};

export const watch: Prepare = (call, session) => {
  const host = session.host(call);
  const options = optionsOf(call, { edge: call.choice('edge', namesOf('edge')) ?? 'both' });
  let request: Lines | undefined;
  const print = printEvents(
    call,
    session,
    (signal) =>
      (request = new Lines(host, findAll(host, call.args, options), options)).events({ signal }),
    ({ line, edge }) => `${oneLine(line)}  ${edge}`,
  );
  return {
    check: () => void findAll(host, call.args, options),
    run: () => print().finally(() => request?.close()),
  };
};
