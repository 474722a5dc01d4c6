import { basename } from 'node:path';
import { runCli } from './run-cli.js';
import { processTerminal } from './terminal.js';

// Through a link with one of these names, the program stands in for that tool.
const name = basename(process.argv[1] ?? '');
const words = [...(['devmem', 'md', 'mw'].includes(name) ? [name] : []), ...process.argv.slice(2)];

const terminal = processTerminal();
void runCli(words, terminal).then(async (status) => {
  process.exitCode = status;
  // Left to itself, Node would first collect garbage, which adds milliseconds to a short command.
  const isShort = ['read', 'write'].includes(words[0] ?? '') && !/--require/i.test(words.join());
  if (isShort && (await terminal.drain?.()) && process.getActiveResourcesInfo().length === 0)
    process.exit();
});
