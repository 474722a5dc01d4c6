/** `FILE[,FILE…][,NAME=VALUE…]` */
import { badInput } from '../../errors.js';
import { Settings } from '../targets/settings.js';
import { toLiteral } from './literal.js';

const BUS_NAMES = ['avalon', 'axi', 'apb', 'wishbone'] as const;
export type BusName = (typeof BUS_NAMES)[number];

export interface RtlOptions {
  readonly files: readonly string[];
  readonly top: string | undefined;
  readonly simulator: 'icarus' | 'verilator' | undefined;
  readonly bus: BusName | undefined;
  /** What the ports of the wanted slave have in their names. */
  readonly slave: string | undefined;
  readonly clock: string | undefined;
  /** These two may be `none`. */
  readonly reset: string | undefined;
  readonly irq: string | undefined;
  readonly polarity: 'high' | 'low' | undefined;
  readonly addressing: 'byte' | 'word' | undefined;
  /** The cycles from an Avalon read to its data. */
  readonly latency: number | undefined;
  /** How long a slave may take to answer. */
  readonly cycles: number;
  readonly halfPeriodPs: number;
  /** How long a poll may take on the wall clock. */
  readonly patienceMs: number;
  /** Each value is a Verilog literal. */
  readonly parameters: readonly (readonly [name: string, value: string])[];
  readonly defines: readonly string[];
  readonly folders: readonly string[];
  readonly vcd: string | undefined;
  readonly log: string | undefined;
}

const NAMES = [
  ...(['top', 'sim', 'bus', 'slave', 'clock', 'reset', 'irq', 'polarity', 'addressing'] as const),
  ...(['latency', 'cycles', 'hz', 'patience', 'param', 'define', 'include', 'vcd', 'log'] as const),
];
const IDENTIFIER = /^[a-z_]\w*$/i;
const ALIASES: Readonly<Record<string, string>> = {
  axi4lite: 'axi',
  axilite: 'axi',
  axil: 'axi',
  avalonmm: 'avalon',
  wb: 'wishbone',
};

function halfPeriodPs(settings: Settings<'hz'>): number {
  const wanted = 'a frequency from 1 to 1G, like 50M';
  const text = settings.text('hz') ?? '50M';
  const [, number, prefix = ''] = /^(\d+(?:\.\d+)?)([kmg]?)(?:hz)?$/i.exec(text) ?? [];
  const hertz = Number(number) * 1000 ** (prefix ? 'kmg'.indexOf(prefix.toLowerCase()) + 1 : 0);
  return hertz >= 1 && hertz <= 1e9
    ? Math.round(0.5e12 / hertz)
    : settings.refuse('hz', text, wanted);
}

function assignments<Key extends string>(settings: Settings<Key>, key: Key): string[] {
  const names = settings.all(key).map((text) => text.split('=')[0]);
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice) throw badInput(`in rtl:, ${key}=${twice} is given twice`);
  return settings.all(key);
}

function parameterOf(settings: Settings<'param'>, text: string): [string, string] {
  const [, name = '', value = ''] = /^([a-z_]\w*)=(.*)$/i.exec(text) ?? [];
  const wanted = value.startsWith('"')
    ? 'text of letters, digits, spaces and _ . / : + -'
    : `like N=8, N=0x1F, N=8'hFF, N=2.5 or N="text", with its quotes kept from the shell or the script`;
  return [name, toLiteral(value) ?? settings.refuse('param', text, wanted)];
}

/** With no value, Icarus would give it 1, and Verilator nothing. */
function defineOf(settings: Settings<'define'>, text: string): string {
  if (!/^[a-z_]\w*(=-?[\w']+)?$/i.test(text)) settings.refuse('define', text, 'like WIDTH=8');
  return text.includes('=') ? text : `${text}=1`;
}

export function parseRtl(rest: string): RtlOptions {
  const spelt = rest.replace(
    /(?<=,bus=)[\w-]+/i,
    (bus) => ALIASES[bus.toLowerCase().replace(/[-_]/g, '')] ?? bus,
  );
  const settings = new Settings('rtl', spelt, NAMES);
  if (settings.plain.length === 0)
    throw badInput('"rtl:" needs Verilog files, like rtl:core.v,regs.v');
  const name = (key: (typeof NAMES)[number]): string | undefined =>
    settings.text(key, IDENTIFIER, 'a Verilog name');
  return {
    files: settings.plain,
    top: name('top'),
    simulator: settings.choice('sim', ['icarus', 'verilator']),
    bus: settings.choice('bus', BUS_NAMES),
    slave: settings.text('slave', /^\w+$/, "part of a port's name"),
    clock: name('clock'),
    reset: name('reset'),
    irq: name('irq'),
    polarity: settings.choice('polarity', ['high', 'low']),
    addressing: settings.choice('addressing', ['byte', 'word']),
    latency: settings.integer('latency', 0, 63),
    cycles: settings.integer('cycles', 1, 1e9) ?? 10_000,
    halfPeriodPs: halfPeriodPs(settings),
    patienceMs: 1000 * (settings.integer('patience', 1, 1e6) ?? 10),
    parameters: assignments(settings, 'param').map((text) => parameterOf(settings, text)),
    defines: assignments(settings, 'define').map((text) => defineOf(settings, text)),
    folders: settings.all('include'),
    vcd: settings.text('vcd'),
    log: settings.text('log'),
  };
}
