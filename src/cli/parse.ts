/** From words to a command of the table. */
import { Command as Parser, CommanderError } from 'commander';
import { badInput } from '../errors.js';
import { Call, type Command } from './command.js';
import { GROUPS } from './table.js';

export interface Parsed {
  readonly command: Command;
  readonly call: Call;
}

const FOOTER = `
Exit status: 0 done; 1 the device or a check failed; 2 bad input, and nothing was touched.
PIOCTL_TARGET and PIOCTL_MAP stand in for -t and -m.
"pioctl COMMAND --help" has examples.`;

function addCommand(root: Parser, command: Command, found: (parsed: Parsed) => void): void {
  const [first = '', second] = command.name.split(' ');
  const group = (): Parser =>
    root.commands.find((item) => item.name() === first) ??
    root.command(first).description(GROUPS[first] ?? '');
  const parser = (second ? group().command(second) : root.command(first)).description(
    command.summary,
  );
  if (command.arguments) parser.arguments(command.arguments);
  for (const [flags, description] of command.options) parser.option(flags, description);

  const examples = command.examples.map((example) => `  pioctl ${example}`).join('\n');
  parser.addHelpText('after', `\nExamples:\n${examples}`);
  parser.action(() => found({ command, call: new Call(parser.args, parser.opts()) }));
}

/** Gives undefined when the words only asked for help or the version, which go to `print`. */
export function parseCommand(
  words: readonly string[],
  commands: readonly Command[],
  print: (text: string) => void,
): Parsed | undefined {
  let parsed: Parsed | undefined;
  let complaint = '';
  const root = new Parser('pioctl')
    .description('Exact register access for board bring-up')
    .version((require('../../package.json') as { version: string }).version)
    .addHelpText('after', FOOTER)
    .exitOverride()
    .configureOutput({ writeOut: print, writeErr: (text) => (complaint += text) });
  for (const command of commands) addCommand(root, command, (result) => (parsed = result));

  try {
    root.parse(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return undefined;
    const lead = error.code === 'commander.help' ? 'a command is missing\n\n' : '';
    throw badInput(lead + complaint.replace(/^error: /, '').trimEnd());
  }
  return parsed;
}
