/** Map files. */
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
    options: [
      ...IMPORT,
      ['--suggest', 'print a map that includes this one, and patches what looks wrong'],
      OUTPUT,
      JSON_OUTPUT,
    ],
    examples: ['map check examples/uart.yaml', 'map check examples/uart.yaml --suggest'],
    load: load('map-files', 'check'),
  },
  {
    name: 'map export',
    arguments: '<map>',
    summary: 'write a map as YAML, JSON, TypeScript, a C header, Markdown or SystemRDL',
    options: [
      [
        '-f, --format <format>',
        "yaml, json, ts, c, md or rdl (default: from the output's name, or yaml)",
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
];
