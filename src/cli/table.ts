/** Every command. */
import type { Command, Prepare } from './command.js';

const load = (file: string, name: string) => (): Prepare =>
  (require(`./commands/${file}.js`) as Record<string, Prepare>)[name] as Prepare;

const JSON_OUTPUT = ['--json', 'print JSON'] as const;
const WIDTH = ['-w, --width <bits>', 'access width: 8, 16, 32 or 64 (default: 32)'] as const;
const TARGET = [
  ['-t, --target <target>', 'dev:NAME, mem:ADDRESS+SIZE, uio:NAME, file:PATH or sim:'],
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
    summary: 'read registers or bits',
    options: [...TARGET, WIDTH, JSON_OUTPUT],
    examples: ['read -t sim: 0x40 0x40:7:4'],
    load: load('read', 'read'),
  },
  {
    name: 'write',
    arguments: '<ref=value...>',
    summary: 'write registers or bits',
    options: [...TARGET, WIDTH, ['--verify', 'read back, and fail on a difference'], JSON_OUTPUT],
    examples: ['write -t sim: 0x0=0xDEAD_BEEF 0x0:7:4=0b1010'],
    load: load('write', 'write'),
  },
  {
    name: 'dump',
    arguments: '[offset] [length]',
    summary: 'read a range of registers',
    options: [...TARGET, WIDTH, JSON_OUTPUT],
    examples: ['dump -t sim: 0x0 0x50'],
    load: load('dump', 'dump'),
  },
];
