/** Tells a design's clock, reset, interrupt and slave from the names of its ports. */
import { badInput } from '../../errors.js';
import { suggest } from '../../text.js';
import { type Width, WIDTHS } from '../types.js';
import { type Bus, BUSES } from './buses.js';
import type { Code } from './code.js';
import type { RtlOptions } from './options.js';
import type { Port } from './simulators.js';

export interface Pin extends Port {
  readonly isActiveLow: boolean;
}

export interface Slave {
  readonly bus: Bus;
  /** What its ports' names start with. */
  readonly prefix: string;
  /** By role. */
  readonly pins: ReadonlyMap<string, Pin>;
}

export interface Wiring extends Slave {
  readonly top: string;
  /** All of them get the one clock. */
  readonly clocks: readonly Port[];
  readonly resets: readonly Pin[];
  readonly irq: Pin | undefined;
  /** The ports that are left, for the user to drive and read. */
  readonly others: readonly Port[];
  readonly dataWidth: Width;
  /** The low bits of a byte's offset that the address port does not have. */
  readonly shift: number;
}

const CLOCK = /(^|_)([a-z]?clk|clock)(_?in|_?\d*)?($|_)/;
const NOT_CLOCK = /(^|_)(en|ena|enable|div|sel|sclk|valid|gate)($|_)/;
const RESET = /(^|_)(a|p|h|s|n|sys)?(reset|rst)_?(n|ni|b|l)?($|_)/;
const ACTIVE_LOW =
  /(reset|rst|irq|int|intr|interrupt)_?(n|b|l)(_?[io]|_in)?$|(^|_)n_?(reset|rst|irq)|reset_n_|_n$/;
const IRQ = /(^|_)n?(irq|int|inta|intr|interrupt)n?($|_|\d)/;

/** Without what says only which way it points. */
const stem = (name: string): string =>
  name.toLowerCase().replace(/^(i|o|io|in|out)_|_(i|o|in|out)$/g, '');

/** The ports that fit each role, by their prefix. */
function slavesOf(bus: Bus, ports: readonly Port[]): Slave[] {
  const groups = new Map<string, Map<string, Pin>>();
  const roles = [
    ...Object.entries(bus.inputs).map(([role, names]) => ({ role, names, direction: 'input' })),
    ...Object.entries(bus.outputs).map(([role, names]) => ({ role, names, direction: 'output' })),
  ];
  for (const port of ports) {
    const fits = roles
      .filter(({ direction }) => direction === port.direction)
      .flatMap(({ role, names }) => {
        const match = new RegExp(`^(|.*?_)(?:${names.replace('?', '')})(_n)?$`).exec(
          stem(port.name),
        );
        return match ? { role, prefix: match[1] ?? '', isActiveLow: match[2] !== undefined } : [];
      });
    const [fit] = fits.sort((a, b) => a.prefix.length - b.prefix.length);
    if (!fit) continue;
    const pins = groups.get(fit.prefix) ?? new Map<string, Pin>();
    groups.set(fit.prefix, pins.set(fit.role, { ...port, isActiveLow: fit.isActiveLow }));
  }
  const isWhole = (pins: ReadonlyMap<string, Pin>): boolean =>
    roles.every(({ role, names }) => names.endsWith('?') || pins.has(role)) &&
    (pins.has('readdata') || (pins.has('writedata') && pins.has('write'))) &&
    pins.size > 1;
  return [...groups]
    .filter(([, pins]) => isWhole(pins))
    .map(([prefix, pins]) => ({ bus, prefix, pins }));
}

export function findSlaves(
  ports: readonly Port[],
  { bus: wanted, slave = '' }: RtlOptions,
): Slave[] {
  const taken = new Set<string>();
  const named = ports.filter(({ name }) => name.toLowerCase().includes(slave.toLowerCase()));
  return (wanted ? [BUSES[wanted]] : Object.values(BUSES)).flatMap((bus) => {
    const slaves = slavesOf(
      bus,
      named.filter(({ name }) => !taken.has(name)),
    );
    for (const { pins } of slaves) for (const { name } of pins.values()) taken.add(name);
    return slaves;
  });
}

/** The port that an option names; or else those that look the part. */
function choose(
  ports: readonly Port[],
  direction: Port['direction'],
  stated: string | undefined,
  looksRight: (stem: string) => boolean,
): Port[] {
  const choices = ports.filter(
    (port) => port.direction === direction && (port.width === 1 || direction === 'output'),
  );
  if (stated === undefined) return choices.filter(({ name }) => looksRight(stem(name)));
  const found = choices.filter(({ name }) => name === stated);
  if (found.length || stated === 'none') return found;
  throw badInput(
    `the design has no ${direction} "${stated}"${suggest(
      stated,
      choices.map(({ name }) => name),
    )}`,
  );
}

function dataWidthOf({ pins }: Slave, top: string): Width {
  const bits = Math.max(pins.get('readdata')?.width ?? 0, pins.get('writedata')?.width ?? 0);
  const width = WIDTHS.find((choice) => choice >= bits);
  if (!width)
    throw badInput(`${top} has a bus of ${bits} bits, and the widest that works here has 64`);
  return width;
}

function shiftOf(
  { bus, pins }: Slave,
  dataWidth: Width,
  code: Code,
  { addressing }: RtlOptions,
): number {
  const [address, wordBits] = [pins.get('address'), Math.log2(dataWidth / 8)];
  if (addressing) return addressing === 'word' ? wordBits : 0;
  if (!address) return wordBits;
  const countsBytes = bus.countsBytes ?? (address.width >= 32 || code.dropsLowBits(address.name));
  return code.lowestBit(address.name) || (countsBytes ? 0 : wordBits);
}

/** Whether nothing but a count of cycles tells when a read's data is there. */
const isTimed = ({ bus, pins }: Slave): boolean =>
  bus === BUSES.avalon && !pins.has('readdatavalid');

export function wire(
  top: string,
  ports: readonly Port[],
  slave: Slave,
  code: Code,
  options: RtlOptions,
): Wiring {
  const odd = ports.find(({ name }) => !/^[a-z_][\w$]*$/i.test(name));
  if (odd)
    throw badInput(`${top} has a port with the escaped name "${odd.name}"; give it a plain one`);
  const onBus = new Set([...slave.pins.values()].map(({ name }) => name));
  const free = ports.filter(({ name }) => !onBus.has(name));
  const asPin = (port: Port, polarity?: string): Pin => ({
    ...port,
    isActiveLow: polarity ? polarity === 'low' : ACTIVE_LOW.test(port.name.toLowerCase()),
  });

  const clocks = choose(
    free,
    'input',
    options.clock,
    (name) => CLOCK.test(name) && !NOT_CLOCK.test(name) && !RESET.test(name),
  );
  if (clocks.length === 0)
    throw badInput(`no input of ${top} looks like a clock; name it with clock=PORT`);
  const resets = choose(
    free,
    'input',
    options.reset,
    (name) => RESET.test(name) && !name.endsWith('_req'),
  );
  if (options.polarity && resets.length === 0)
    throw badInput(`polarity= is for a reset, and ${top} has none; name one with reset=PORT`);
  if (options.latency !== undefined && !isTimed(slave))
    throw badInput(`latency= does not apply, since this slave says when its data is ready`);
  const [irq] = choose(free, 'output', options.irq, (name) => IRQ.test(name));
  const dataWidth = dataWidthOf(slave, top);
  return {
    ...slave,
    top,
    clocks,
    resets: resets.map((port) => asPin(port, options.polarity)),
    irq: irq && asPin(irq),
    others: free.filter((port) => !clocks.includes(port) && !resets.includes(port)),
    dataWidth,
    shift: shiftOf(slave, dataWidth, code, options),
  };
}

/** For `info`, and for messages that may come of a wrong guess. */
export function describeWiring(wiring: Wiring, latency?: number): string {
  const { top, bus, prefix, shift, clocks, resets, irq, others } = wiring;
  const idle = others.filter(({ direction }) => direction === 'input').map(({ name }) => name);
  const level = ({ name, isActiveLow }: Pin): string =>
    `${name} (active ${isActiveLow ? 'low' : 'high'})`;
  return [
    `${top}: ${bus.title}${prefix && ` on ${prefix}*`}, with ${shift ? 'word' : 'byte'} addresses`,
    `clock ${clocks.map(({ name }) => name).join(', ')}`,
    `reset ${resets.map(level).join(', ') || 'none'}`,
    ...(irq ? [`interrupt ${level(irq)}`] : []),
    ...(isTimed(wiring)
      ? [`read latency ${latency ?? 'guessed as 0 or 1; give latency=N if it is more'}`]
      : []),
    ...(idle.length ? [`inputs that start at 0: ${idle.join(', ')}`] : []),
  ].join('; ');
}
