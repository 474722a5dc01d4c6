#!/usr/bin/env node
import { runCli } from './run-cli.js';
import { processTerminal } from './terminal.js';

void runCli(process.argv.slice(2), processTerminal()).then((status) => {
  process.exitCode = status;
});
