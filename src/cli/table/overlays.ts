import type { Command } from '../command.js';
import { IMPORT, JSON_OUTPUT, OUTPUT, load, VIA } from './options.js';

const BASE = [
  ['--base <tree>', "the board's device tree: a blob, source or a folder; or none"],
  ...VIA,
] as const;

export const OVERLAYS: readonly Command[] = [
  {
    name: 'overlay generate',
    arguments: '<map> [block...]',
    summary: "write an overlay for a map's PIOs and custom cores, or for the blocks named",
    options: [
      OUTPUT,
      ...BASE,
      ['--parent <node>', 'the path or label of the bus that gets the nodes'],
      ['--cells <count>', "the parent's address and size cells: 1, 2, or a pair such as 2,1"],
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
    summary: 'compile an overlay; with --base or --via, check it as apply does',
    options: [
      ['-o, --output <file>', "the blob (default: the source's name, with .dtbo)"],
      ...BASE,
    ],
    examples: ['overlay build fpga.dtso'],
    load: load('overlay-files', 'build'),
  },
  {
    name: 'overlay apply',
    bypassesTarget: true,
    arguments: '<file>',
    summary: 'check an overlay, apply it and wait for its banks',
    options: [
      ...VIA,
      ['--name <name>', "what to call it (default: the file's name)"],
      ['--timeout <duration>', 'how long the driver has to bind (default: 5s)'],
      JSON_OUTPUT,
    ],
    where: 'anywhere',
    examples: ['overlay apply fpga.dtso'],
    load: load('overlay', 'apply'),
  },
  {
    name: 'overlay list',
    summary: 'list the overlays, oldest first',
    options: [...VIA, JSON_OUTPUT],
    where: 'anywhere',
    examples: ['overlay list'],
    load: load('overlay', 'list'),
  },
  {
    name: 'overlay remove',
    bypassesTarget: true,
    arguments: '<name>',
    summary: 'remove an overlay, and confirm that it has gone',
    options: [...VIA, ['--if-present', 'do nothing if there is no such overlay']],
    where: 'anywhere',
    examples: ['overlay remove fpga'],
    load: load('overlay', 'remove'),
  },
];
