/** Many words or registers at a time: memory, FIFOs and snapshots. */
import type { Command } from '../command.js';
import { JSON_OUTPUT, load, OUTPUT, TARGET, WIDTH } from './options.js';

const FIFO = ['--fifo', 'make every access to the one register'] as const;
const VERIFY = ['--verify', 'read it back, and fail at the first difference'] as const;
const SWAP = ['--swap', "reverse the bytes of each of the file's words"] as const;

export const TRANSFERS: readonly Command[] = [
  {
    name: 'dump',
    arguments: '[what...]',
    summary: "read a map's blocks and registers, or OFFSET [LENGTH]",
    options: [
      ...TARGET,
      WIDTH,
      FIFO,
      ['--binary', 'give the bytes themselves, as load takes them'],
      SWAP,
      OUTPUT,
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: [
      'dump -t sim: 0x0 0x50',
      'dump -t sim: -m examples/uart.yaml uart',
      'dump -t dev:ram 0 4k --binary -o ram.bin',
      'dump -t sim: -m examples/uart.yaml uart.errors 16 --fifo',
    ],
    load: load('dump', 'dump'),
  },
  {
    name: 'load',
    arguments: '<file> <offset>',
    summary: "write a file's bytes to memory or a FIFO; - is standard input",
    options: [...TARGET, WIDTH, FIFO, VERIFY, SWAP],
    where: 'anywhere',
    examples: [
      'load -t dev:ram firmware.bin 0 --verify',
      'load -t dev: -m board.yaml samples.bin dac.data --fifo',
    ],
    load: load('load', 'load'),
  },
  {
    name: 'fill',
    arguments: '<offset> <length> <value>',
    summary: 'write one value to every word of a range',
    options: [...TARGET, WIDTH, FIFO, VERIFY],
    where: 'anywhere',
    examples: ['fill -t sim: ram 1k 0xDEADBEEF --verify', 'fill -t sim: -w 8 0x100 3 0xFF'],
    load: load('fill', 'fill'),
  },
  {
    name: 'snapshot',
    arguments: '[name...]',
    summary: 'save the registers that can be read safely',
    options: [...TARGET, OUTPUT],
    where: 'anywhere',
    examples: ['snapshot -t sim:'],
    load: load('snapshots', 'snapshot'),
  },
  {
    name: 'diff',
    arguments: '[snapshot] [other]',
    summary: 'compare a snapshot with another, with the board, or with the reset values',
    options: [
      ...TARGET,
      ['--reset', 'compare the reset values with the snapshot, or with the board'],
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: ['diff -t sim: --reset'],
    load: load('diff', 'diff'),
  },
  {
    name: 'restore',
    arguments: '<snapshot> [name...]',
    summary: "write back a snapshot's plain read-write fields",
    options: [...TARGET, ['--dry-run', 'list the writes, and make none'], VERIFY, JSON_OUTPUT],
    where: 'anywhere',
    examples: ['restore -t dev: good.json --dry-run', 'restore -t dev: good.json pll uart.ctrl'],
    load: load('restore', 'restore'),
  },
];
