import { basename } from 'node:path';
import { runCli } from './run-cli.js';
import { processTerminal } from './terminal.js';

// Through a link with one of these names, the program stands in for that tool.
const name = basename(process.argv[1] ?? '');
const words = [...(['devmem', 'md', 'mw'].includes(name) ? [name] : []), ...process.argv.slice(2)];

void runCli(words, processTerminal()).then((status) => {
  process.exitCode = status;
});
