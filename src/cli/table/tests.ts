/** The tests that need no writing. */
import type { Command } from '../command.js';
import { JSON_OUTPUT, load, TARGET, WIDTH } from './options.js';

const REPORTS = [['--junit <file>', 'write a JUnit report'], JSON_OUTPUT] as const;

export const TESTS: readonly Command[] = [
  {
    name: 'test registers',
    arguments: '[name...]',
    summary: 'compare reset values with the map; with --write, also test each bit',
    options: [...TARGET, ['--write', 'write every plain bit, and then put it back'], ...REPORTS],
    where: 'anywhere',
    examples: ['test registers -t sim: -m examples/pwm/pwm.yaml --write'],
    load: load('tests', 'registers'),
  },
  {
    name: 'test memory',
    arguments: '<offset> [length]',
    summary: 'find bad data lines, address lines, byte enables and cells',
    options: [
      ...TARGET,
      WIDTH,
      ['--write', 'allow it to write; it puts back what was there'],
      ...REPORTS,
    ],
    where: 'anywhere',
    examples: ['test memory -t sim: 0x100 0x400 --write'],
    load: load('tests', 'memory'),
  },
  {
    name: 'test latency',
    arguments: '<ref>',
    summary: 'time many reads of one register',
    options: [
      ...TARGET,
      WIDTH,
      ['-n, --count <reads>', 'how many (default: 1000)'],
      ['--limit <duration>', 'fail if the 99th percentile is longer'],
      ...REPORTS,
    ],
    where: 'anywhere',
    examples: ['test latency -t sim: 0x40'],
    load: load('tests', 'latency'),
  },
];
