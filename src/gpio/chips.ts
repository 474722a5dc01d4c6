/** Finds chips and lines. Their global numbers move between kernels, so none is used. */
import { badInput, hasCode, PioctlError } from '../errors.js';
import type { Device } from '../ioctl/device.js';
import type { Host } from '../ioctl/host.js';
import { requireLinux } from '../ioctl/system.js';
import { tryParseNumber } from '../numbers.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { suggest } from '../text.js';
import * as abi from './abi.js';
import { type Choice, choiceIn } from './config.js';

/** A line's name; or `CHIP:OFFSET` or `CHIP:NAME`, where CHIP is a name, a number, a label or a path. */
export type LineRef = string | { readonly chip: string | number; readonly offset: number };

export interface LineInfo {
  readonly offset: number;
  readonly name: string | undefined;
  readonly used: boolean;
  readonly consumer: string | undefined;
  readonly direction: 'input' | 'output';
  readonly activeLow: boolean;
  readonly bias: Choice<'bias'> | undefined;
  readonly drive: Choice<'drive'> | undefined;
  readonly edge: Choice<'edge'> | undefined;
  readonly debounceUs: number | undefined;
}

export interface ChipInfo {
  readonly name: string;
  readonly label: string;
  readonly path: string;
  /** Its other paths, if it has any: Raspberry Pi OS links /dev/gpiochip4 to gpiochip0. */
  readonly aliases?: readonly string[];
  readonly lines: readonly LineInfo[];
}

export interface Line extends LineInfo {
  readonly chip: ChipInfo;
  /** Its name, or else CHIP:OFFSET. */
  readonly label: string;
}

export function readLineInfo(device: Device, offset: number): LineInfo {
  const { name, consumer, attrs, numAttrs, ...raw } = device.call(abi.GET_INFO, { offset });
  const flags = Number(raw.flags);
  const debounce = attrs.slice(0, numAttrs).find(({ id }) => id === abi.ATTRIBUTE.debounce);
  return {
    offset,
    name: name || undefined,
    used: (flags & abi.FLAG.used) !== 0,
    consumer: consumer || undefined,
    direction: flags & abi.FLAG.output ? 'output' : 'input',
    activeLow: (flags & abi.FLAG.activeLow) !== 0,
    bias: choiceIn('bias', flags),
    drive: choiceIn('drive', flags),
    edge: choiceIn('edge', flags),
    debounceUs: debounce && Number(BigInt.asUintN(32, debounce.values)),
  };
}

function readChip(host: Host, path: string): ChipInfo {
  const device = host.open(path, { access: 'read' });
  try {
    const { name, label, lines } = device.call(abi.GET_CHIP);
    return {
      name,
      label,
      path,
      lines: Array.from({ length: lines }, (_, i) => readLineInfo(device, i)),
    };
  } finally {
    device.close();
  }
}

/** The kernel's name tells which paths are one chip. */
function mergeAliases(chips: readonly ChipInfo[]): ChipInfo[] {
  return chips.flatMap((chip) => {
    const same = chips.filter(({ name }) => name === chip.name);
    const main = same.find(({ name, path }) => path === `/dev/${name}`) ?? same[0];
    if (chip !== main) return [];
    const aliases = same.filter((other) => other !== main).map(({ path }) => path);
    return aliases.length ? { ...chip, aliases } : chip;
  });
}

/** Chips that this user may not open are left out, unless that leaves none. */
export function chipsOn(host: Host): ChipInfo[] {
  requireLinux('GPIO', host.system);
  let refusal: PioctlError | undefined;
  const names = host.list('/dev').filter((name) => /^gpiochip\d+$/.test(name));
  const chips = names.flatMap((name) => {
    try {
      return readChip(host, `/dev/${name}`);
    } catch (error) {
      // A link may outlive its chip.
      if (hasCode(error, 'NOT_FOUND', 'GONE')) return [];
      if (!hasCode(error, 'PERMISSION_DENIED')) throw error;
      refusal = error;
      return [];
    }
  });
  if (refusal && chips.length === 0) throw refusal;
  return mergeAliases(chips);
}

export function gpioChips(options: ViaOptions = {}): ChipInfo[] {
  return withHost(options, chipsOn);
}

function only<T>(
  found: readonly T[],
  what: string,
  name: string,
  known: readonly string[],
  cure: string,
): T {
  const [first, second] = found;
  if (second) throw badInput(`more than one ${what} is named "${name}"; ${cure}`);
  if (first) return first;
  const hint = known.length ? suggest(name, known) : '; "pioctl gpio info" lists what there is';
  throw new PioctlError('NOT_FOUND', `there is no ${what} "${name}"${hint}`, {
    operation: 'find',
    path: name,
  });
}

export function findChip(chips: readonly ChipInfo[], id: string): ChipInfo {
  const spellings = [id, `/dev/${id}`, `/dev/gpiochip${id}`];
  const named = chips.filter(({ name }) => spellings.includes(`/dev/${name}`));
  const exact = named.length
    ? named
    : chips.filter(({ path, aliases = [] }) =>
        [path, ...aliases].some((item) => spellings.includes(item)),
      );
  const found = exact.length ? exact : chips.filter(({ label }) => label === id);
  return only(
    found,
    'GPIO chip',
    id,
    chips.flatMap(({ name, label }) => [name, label]),
    'use gpiochipN',
  );
}

function linesOf(chip: ChipInfo): Line[] {
  return chip.lines.map((line) => ({
    ...line,
    chip,
    label: line.name ?? `${chip.name}:${line.offset}`,
  }));
}

function byName(lines: readonly Line[], name: string): Line[] {
  const exact = lines.filter((line) => line.name === name);
  return exact.length
    ? exact
    : lines.filter((line) => line.name?.toLowerCase() === name.toLowerCase());
}

export function findLine(chips: readonly ChipInfo[], ref: LineRef): Line {
  let name = typeof ref === 'string' ? ref : `${ref.chip}:${ref.offset}`;
  let lines = chips.flatMap(linesOf);
  const [, chipId, rest = ''] = /^(.+):([^:]+)$/.exec(name) ?? [];
  if (chipId !== undefined && byName(lines, name).length === 0) {
    const chip = findChip(chips, chipId);
    const offset = tryParseNumber(rest);
    [name, lines] = [rest, linesOf(chip)];
    if (offset !== undefined) {
      const line = lines[Number(offset)];
      if (!line) throw badInput(`${chip.name} has lines 0 to ${lines.length - 1}, not ${rest}`);
      return line;
    }
  }
  return only(
    byName(lines, name),
    'GPIO line',
    name,
    lines.flatMap((line) => line.name ?? []),
    'use CHIP:OFFSET',
  );
}
