/** Every command. */
import type { Command, Prepare } from './command.js';

const load = (file: string, name: string) => (): Prepare =>
  (require(`./commands/${file}.js`) as Record<string, Prepare>)[name] as Prepare;

const JSON_OUTPUT = ['--json', 'print JSON'] as const;
const OUTPUT = ['-o, --output <file>', 'write to a file instead of standard output'] as const;
const WIDTH = [
  '-w, --width <bits>',
  'access width: 8, 16, 32 or 64 (default: 32; on I2C, 8)',
] as const;
const IMPORT = [
  ['--master <name>', 'for a .sopcinfo: the master whose addresses to use'],
  ['--encoding <name>', 'for a map that is not UTF-8 and does not say so'],
] as const;
const TARGET = [
  [
    '-t, --target <target>',
    'dev:NAME, mem:ADDRESS+SIZE, uio:NAME, file:PATH, i2c:BUS:ADDRESS or sim:',
  ],
  ['-m, --map <file>', 'a register map, for names'],
  ['--block <name>', 'the block of the map that the target is'],
  ...IMPORT,
  ['--mmap', 'map a dev: bank instead of using ioctls'],
  ['--force', 'use an I2C address that a kernel driver owns'],
  ['--trace', 'print every bus access to standard error'],
] as const;

const UNTIL = [
  ['-n, --count <events>', 'stop after this many'],
  ['--timeout <duration>', 'stop after this long; with --count, that is a failure'],
] as const;
const LINE = [
  ['--active-low', 'a low level is 1'],
  ['--bias <bias>', 'pull-up, pull-down or disabled'],
] as const;
const DEBOUNCE = ['--debounce <duration>', 'ignore changes shorter than this'] as const;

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
    name: 'events',
    summary: "print a bank's interrupts as they arrive",
    options: [
      ...TARGET,
      ['--mask <bits>', 'the status bits to enable (default: all)'],
      ...UNTIL,
      JSON_OUTPUT,
    ],
    examples: ['events -t sim: --mask 0xF --timeout 10ms'],
    load: load('events', 'events'),
  },
  {
    name: 'gpio info',
    arguments: '[chip...]',
    summary: 'list GPIO chips and their lines',
    options: [JSON_OUTPUT],
    examples: ['gpio info led_pio'],
    load: load('gpio', 'info'),
  },
  {
    name: 'gpio get',
    arguments: '<line...>',
    summary: 'read lines, each by NAME or CHIP:OFFSET; their directions stay as they are',
    options: [['--input', 'make them inputs first'], ...LINE, DEBOUNCE, JSON_OUTPUT],
    examples: ['gpio get KEY0 gpiochip0:3'],
    load: load('gpio', 'get'),
  },
  {
    name: 'gpio set',
    arguments: '<line=value...>',
    summary:
      "drive lines; once pioctl exits, the chip's driver decides whether they keep their levels",
    options: [
      ...LINE,
      ['--drive <drive>', 'push-pull, open-drain or open-source'],
      ['--hold <duration>', 'keep them for this long, or "forever" until Ctrl-C'],
    ],
    examples: ['gpio set LED0=1 gpiochip0:3=0 --hold 2s'],
    load: load('gpio', 'set'),
  },
  {
    name: 'gpio watch',
    arguments: '<line...>',
    summary: 'print the edges of lines as they arrive',
    options: [
      ['--edge <edge>', 'rising, falling or both (default: both)'],
      ...LINE,
      DEBOUNCE,
      ...UNTIL,
      JSON_OUTPUT,
    ],
    examples: ['gpio watch KEY0 --edge falling --count 1 --timeout 5s'],
    load: load('gpio', 'watch'),
  },
  {
    name: 'i2c scan',
    arguments: '<bus>',
    summary: 'list the addresses that answer; the probe can upset some chips',
    options: [JSON_OUTPUT],
    examples: ['i2c scan 1'],
    load: load('i2c', 'scan'),
  },
  {
    name: 'overlay generate',
    arguments: '<map> [block...]',
    summary: "write an overlay for a map's PIOs and custom cores, or for the blocks named",
    options: [
      OUTPUT,
      ['--parent <node>', 'the path or label of the bus that gets the nodes'],
      ['--cells <count>', "the parent's address and size cells: 1 or 2"],
      ['--interrupt-parent <label>', "the interrupt controller, if it is not the parent's"],
      ['--allow-mmap', 'let the banks be mapped'],
      ...IMPORT,
    ],
    examples: ['overlay generate examples/uart.yaml --parent /soc'],
    load: load('overlay-files', 'generate'),
  },
  {
    name: 'overlay build',
    arguments: '<source>',
    summary: 'compile an overlay',
    options: [['-o, --output <file>', "the blob (default: the source's name, with .dtbo)"]],
    examples: ['overlay build fpga.dtso'],
    load: load('overlay-files', 'build'),
  },
  {
    name: 'overlay apply',
    arguments: '<file>',
    summary: 'check an overlay, apply it and wait for its banks',
    options: [
      ['--name <name>', "what to call it (default: the file's name)"],
      ['--timeout <duration>', 'how long the driver has to bind (default: 5s)'],
      JSON_OUTPUT,
    ],
    examples: ['overlay apply fpga.dtso'],
    load: load('overlay', 'apply'),
  },
  {
    name: 'overlay list',
    summary: 'list the overlays, oldest first',
    options: [JSON_OUTPUT],
    examples: ['overlay list'],
    load: load('overlay', 'list'),
  },
  {
    name: 'overlay remove',
    arguments: '<name>',
    summary: 'remove an overlay, and confirm that it has gone',
    options: [['--if-present', 'do nothing if there is no such overlay']],
    examples: ['overlay remove fpga'],
    load: load('overlay', 'remove'),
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
  gpio: 'read, drive and watch GPIO lines',
  i2c: 'find I2C chips',
  overlay: 'generate, apply and remove device-tree overlays',
  map: 'show, check and export register maps',
};
