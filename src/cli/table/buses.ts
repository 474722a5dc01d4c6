/** GPIO lines, I2C buses and other drivers' ioctls. */
import type { Command } from '../command.js';
import { DEBOUNCE, JSON_OUTPUT, LINE, UNTIL, load, VIA } from './options.js';

export const BUSES: readonly Command[] = [
  {
    name: 'gpio info',
    arguments: '[chip...]',
    summary: 'list GPIO chips and their lines',
    options: [...VIA, JSON_OUTPUT],
    where: 'anywhere',
    examples: ['gpio info led_pio'],
    load: load('gpio', 'info'),
  },
  {
    name: 'gpio get',
    arguments: '<line...>',
    summary: 'read lines, each by NAME or CHIP:OFFSET; their directions stay as they are',
    options: [...VIA, ['--input', 'make them inputs first'], ...LINE, DEBOUNCE, JSON_OUTPUT],
    where: 'anywhere',
    examples: ['gpio get KEY0 gpiochip0:3'],
    load: load('gpio', 'get'),
  },
  {
    name: 'gpio set',
    arguments: '<line=value...>',
    summary:
      "drive lines; once pioctl exits, the chip's driver decides whether they keep their levels",
    options: [
      ...VIA,
      ...LINE,
      ['--drive <drive>', 'push-pull, open-drain or open-source'],
      ['--hold <duration>', 'keep them for this long, or "forever" until Ctrl-C'],
    ],
    where: 'anywhere',
    examples: ['gpio set LED0=1 gpiochip0:3=0 --hold 2s'],
    load: load('gpio', 'set'),
  },
  {
    name: 'gpio watch',
    arguments: '<line...>',
    summary: 'print the edges of lines as they arrive',
    options: [
      ...VIA,
      ['--edge <edge>', 'rising, falling or both (default: both)'],
      ...LINE,
      DEBOUNCE,
      ...UNTIL,
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: ['gpio watch KEY0 --edge falling --count 1 --timeout 5s'],
    load: load('gpio', 'watch'),
  },
  {
    name: 'i2c scan',
    arguments: '<bus>',
    summary: 'list the addresses that answer; the probe can upset some chips',
    options: [JSON_OUTPUT],
    where: 'anywhere',
    examples: ['i2c scan 1'],
    load: load('i2c', 'scan'),
  },
  {
    name: 'ioctl encode',
    summary: 'give the Linux request number and the Windows control code for these parts',
    options: [
      ['--direction <direction>', 'none, write, read or read-write (default: none)'],
      ['--type <type>', "the driver's magic byte or letter"],
      ['--number <number>', "the command's number"],
      ['--size <bytes>', "the argument's size (default: 0)"],
      ['--device-type <number>', 'for Windows (default: 0x8000 + the type)'],
      ['--function <number>', 'for Windows (default: 0x800 + the number)'],
      ['--method <method>', 'buffered, in-direct, out-direct or neither (default: buffered)'],
      ['--access <access>', 'any, read, write or read-write (default: any)'],
      JSON_OUTPUT,
    ],
    examples: ['ioctl encode --direction read --type k --number 1 --size 4'],
    load: load('ioctl', 'encode'),
  },
  {
    name: 'ioctl decode',
    arguments: '<number>',
    summary: "explain a number in both systems' terms",
    options: [JSON_OUTPUT],
    examples: ['ioctl decode 0x80046B01'],
    load: load('ioctl', 'decode'),
  },
  {
    name: 'ioctl call',
    arguments: '<device> <number> [hex...]',
    summary: 'send an ioctl with these bytes, and print the reply in hex',
    options: [
      [
        '--out <bytes>',
        "the room for the reply (default: the number's own size on Linux, as needed on Windows)",
      ],
      ['--value <number>', 'on Linux, pass this integer instead of bytes'],
      [
        '--access <access>',
        'how to open it: none, read, write or read-write (default: read-write)',
      ],
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: ['ioctl call /dev/pioctl/scratch 0x8060BA00'],
    load: load('ioctl', 'send'),
  },
];
