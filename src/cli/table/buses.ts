/** GPIO lines and I2C buses. */
import type { Command } from '../command.js';
import { DEBOUNCE, JSON_OUTPUT, LINE, UNTIL, load } from './options.js';

export const BUSES: readonly Command[] = [
  {
    name: 'gpio info',
    arguments: '[chip...]',
    summary: 'list GPIO chips and their lines',
    options: [JSON_OUTPUT],
    where: 'anywhere',
    examples: ['gpio info led_pio'],
    load: load('gpio', 'info'),
  },
  {
    name: 'gpio get',
    arguments: '<line...>',
    summary: 'read lines, each by NAME or CHIP:OFFSET; their directions stay as they are',
    options: [['--input', 'make them inputs first'], ...LINE, DEBOUNCE, JSON_OUTPUT],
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
];
