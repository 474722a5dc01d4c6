/** Every command. */
import type { Command, Prepare } from './command.js';

const load = (file: string, name: string) => (): Prepare =>
  (require(`./commands/${file}.js`) as Record<string, Prepare>)[name] as Prepare;

const JSON_OUTPUT = ['--json', 'print JSON'] as const;
const OUTPUT = ['-o, --output <file>', 'write to a file instead of standard output'] as const;
const WIDTH = ['-w, --width <bits>', 'access width: 8, 16, 32 or 64 (default: 32)'] as const;
const IMPORT = [
  ['--master <name>', 'for a .sopcinfo: the master whose addresses to use'],
  ['--encoding <name>', 'for a map that is not UTF-8 and does not say so'],
] as const;
const TARGET = [
  ['-t, --target <target>', 'dev:NAME, mem:ADDRESS+SIZE, uio:NAME, file:PATH or sim:'],
  ['-m, --map <file>', 'a register map, for names'],
  ['--block <name>', 'the block of the map that the target is'],
  ...IMPORT,
  ['--mmap', 'map a dev: bank instead of using ioctls'],
  ['--trace', 'print every bus access to standard error'],
] as const;

export const COMMANDS: readonly Command[] = [
  {
    name: 'list',
    summary: 'list the banks on this machine',
    options: [JSON_OUTPUT],
    examples: ['list'],
    load: load('banks', 'list'),
  },
  {
    name: 'info',
    summary: "show a bank's size, address, widths and rights",
    options: [...TARGET, JSON_OUTPUT],
    examples: ['info -t sim:'],
    load: load('banks', 'info'),
  },
  {
    name: 'read',
    arguments: '<ref...>',
    summary: 'read registers, fields or bits',
    options: [...TARGET, WIDTH, JSON_OUTPUT],
    examples: ['read -t sim: 0x40 0x40:7:4', 'read -t sim: sysid.id'],
    load: load('read', 'read'),
  },
  {
    name: 'write',
    arguments: '<ref=value...>',
    summary: 'write registers, fields or bits',
    options: [...TARGET, WIDTH, ['--verify', 'read back, and fail on a difference'], JSON_OUTPUT],
    examples: [
      'write -t sim: 0x0=0xDEAD_BEEF 0x0:7:4=0b1010',
      'write -t sim: -m examples/uart.yaml uart.ctrl.enable=1 uart.ctrl.mode=fast',
    ],
    load: load('write', 'write'),
  },
  {
    name: 'dump',
    arguments: '[what...]',
    summary: "read a map's blocks and registers, or OFFSET [LENGTH]",
    options: [...TARGET, WIDTH, JSON_OUTPUT],
    examples: ['dump -t sim: 0x0 0x50', 'dump -t sim: -m examples/uart.yaml uart'],
    load: load('dump', 'dump'),
  },
  {
    name: 'map show',
    arguments: '<map> [filter...]',
    summary: "list a map's blocks and registers, or draw a register's bits",
    options: [...IMPORT, JSON_OUTPUT],
    examples: ['map show examples/uart.yaml', 'map show examples/uart.yaml uart.ctrl'],
    load: load('map-show', 'show'),
  },
  {
    name: 'map check',
    arguments: '<map>',
    summary: 'report overlaps and misalignment',
    options: [...IMPORT, JSON_OUTPUT],
    examples: ['map check examples/uart.yaml'],
    load: load('map-files', 'check'),
  },
  {
    name: 'map export',
    arguments: '<map>',
    summary: 'write a map as YAML, JSON, TypeScript, a C header or Markdown',
    options: [
      [
        '-f, --format <format>',
        "yaml, json, ts, c or md (default: from the output's name, or yaml)",
      ],
      OUTPUT,
      ...IMPORT,
    ],
    examples: ['map export examples/uart.yaml --format c'],
    load: load('map-files', 'exportTo'),
  },
];

/** The first words of the commands that have two. */
export const GROUPS: Readonly<Record<string, string>> = {
  map: 'show, check and export register maps',
};
