/** Scripts, the shell, the page, and help with the set-up. */
import type { Command } from '../command.js';
import { BLOCK, IMPORT, JSON_OUTPUT, MAP, OPENING, TARGET, WIDTH, load } from './options.js';

export const SCRIPTS: readonly Command[] = [
  {
    name: 'run',
    arguments: '<script>',
    summary: 'check a bring-up script, then run it; - is standard input',
    options: [
      ...TARGET,
      ['--set <name=value>', "give a value to one of the script's parameters", 'many'],
      ['--dry-run', 'check it and show its steps, but run nothing'],
      ['--keep-going', 'go on after a step fails'],
      ['--junit <file>', 'write a JUnit report'],
      ['--report <file>', 'write a JSON report'],
      JSON_OUTPUT,
    ],
    examples: ['run -t sim: -m examples/de10-nano/board.yaml examples/de10-nano/bringup.pioctl'],
    load: load('run', 'run'),
  },
  {
    name: 'shell',
    summary: 'type commands, with history and completion',
    options: [...TARGET],
    examples: ['shell -t dev: -m board.yaml'],
    load: load('shell', 'shell'),
  },
  {
    name: 'ui',
    summary: 'serve a live view of the board, for a browser, and print its URL',
    options: [
      ...TARGET,
      WIDTH,
      ['--port <number>', 'listen on this port of 127.0.0.1 (default: any that is free)'],
      ['--write', 'let the page write, and listen to interrupts'],
    ],
    examples: ['ui -t sim: --write', 'ui -t dev: -m board.yaml --via ssh://root@board'],
    load: load('ui', 'ui'),
  },
  {
    name: 'sleep',
    arguments: '<duration...>',
    summary: 'wait',
    options: [],
    where: 'anywhere',
    examples: ['sleep 2ms'],
    load: load('script-steps', 'sleep'),
  },
  {
    name: 'echo',
    arguments: '[word...]',
    summary: 'print a line',
    options: [],
    where: 'anywhere',
    raw: true,
    examples: ['echo Power is good'],
    load: load('script-steps', 'echo'),
  },
  {
    name: 'target',
    arguments: '<target>',
    summary: 'in a script or the shell, switch to another target',
    options: [MAP, BLOCK, ...IMPORT, ...OPENING],
    where: 'scripts',
    examples: ['target i2c:1:0x48 -m tmp105.yaml'],
    load: load('script-steps', 'target'),
  },
  {
    name: 'completion',
    arguments: '<shell> [line]',
    summary: 'print the completion script for bash or zsh',
    options: [],
    examples: ['completion bash'],
    load: load('completion', 'completion'),
  },
];
