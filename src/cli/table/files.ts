/** Maps and overlays. */
import type { Command } from '../command.js';
import { BLOCK, IMPORT, JSON_OUTPUT, OUTPUT, load } from './options.js';

export const FILES: readonly Command[] = [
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
  {
    name: 'map use',
    arguments: '<map>',
    summary: 'in a script or the shell, switch to another map, or to "none"; "use" is optional',
    options: [BLOCK, ...IMPORT],
    where: 'scripts',
    examples: ['map use board.yaml'],
    load: load('script-steps', 'useMap'),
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
    where: 'anywhere',
    examples: ['overlay apply fpga.dtso'],
    load: load('overlay', 'apply'),
  },
  {
    name: 'overlay list',
    summary: 'list the overlays, oldest first',
    options: [JSON_OUTPUT],
    where: 'anywhere',
    examples: ['overlay list'],
    load: load('overlay', 'list'),
  },
  {
    name: 'overlay remove',
    arguments: '<name>',
    summary: 'remove an overlay, and confirm that it has gone',
    options: [['--if-present', 'do nothing if there is no such overlay']],
    where: 'anywhere',
    examples: ['overlay remove fpga'],
    load: load('overlay', 'remove'),
  },
];
