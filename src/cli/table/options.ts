/** What the parts of the table share. */
import { LOAD_FLAGS } from '../../map/import/options.js';
import type { Prepare } from '../command.js';

export const load = (file: string, name: string) => (): Prepare =>
  (require(`../commands/${file}.js`) as Record<string, Prepare>)[name] as Prepare;

export const JSON_OUTPUT = ['--json', 'print JSON'] as const;
export const OUTPUT = [
  '-o, --output <file>',
  'write to a file instead of standard output',
] as const;
export const WIDTH = [
  '-w, --width <bits>',
  'access width: 8, 16, 32 or 64 (default: 32; on I2C, 8)',
] as const;
export const IMPORT = LOAD_FLAGS;
export const MAP = ['-m, --map <file>', 'a register map, for names'] as const;
export const BLOCK = ['--block <name>', 'the block of the map that the target is'] as const;
export const VIA = [
  ['--via <link>', 'reach another machine: ssh://USER@HOST, serial:PORT or exec:COMMAND'],
  ['--link-timeout <duration>', 'how long its agent may stay silent (default: 10s)'],
] as const;
export const OPENING = [
  ...VIA,
  ['--mmap', 'map a dev: bank instead of using ioctls'],
  ['--force', 'use an I2C address or a PCI card that a kernel driver owns'],
] as const;
export const TARGET = [
  [
    '-t, --target <target>',
    'dev:NAME, mem:ADDRESS+SIZE, uio:NAME, file:PATH, i2c:BUS:ADDRESS, spi:BUS.SELECT, pci:ADDRESS, openocd:, rtl:FILE or sim:',
  ],
  MAP,
  BLOCK,
  ...IMPORT,
  ...OPENING,
  [
    '--selected <names>',
    'of registers or blocks that share a place, those that the hardware has selected',
  ],
  ['--strict', 'refuse a write that a doubtful map may get wrong'],
  ['--check-id', "before the first write, compare the board's system ID with the map's"],
  ['--require <file>', 'load a module that adds a kind of target'],
  ['--trace', 'print every bus access to standard error'],
] as const;

export const UNTIL = [
  ['-n, --count <events>', 'stop after this many'],
  ['--timeout <duration>', 'stop after this long; with --count, that is a failure'],
] as const;
export const LINE = [
  ['--active-low', 'a low level is 1'],
  ['--bias <bias>', 'pull-up, pull-down or disabled'],
] as const;
export const DEBOUNCE = ['--debounce <duration>', 'ignore changes shorter than this'] as const;
