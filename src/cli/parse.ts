/** From words to a command of the table. */
import type { Command as Parser } from 'commander';
import { relocateTarget } from '../bank/targets/index.js';
import { badInput } from '../errors.js';
import { LOAD_KEYS } from '../map/import/options.js';
import { Call, type Command, type Options } from './command.js';
import type { Session } from './session.js';
import { COMMANDS, GROUPS } from './table/index.js';

export interface Parsed {
  readonly command: Command;
  readonly call: Call;
}

const FOOTER = `
Exit status: 0 done; 1 the device or a check failed; 2 bad input, and nothing was touched.
PIOCTL_TARGET, PIOCTL_MAP and PIOCTL_VIA stand in for -t, -m and --via.
"pioctl COMMAND --help" has examples.`;

export function findCommand(words: readonly string[]): Command | undefined {
  const [first, both] = [1, 2].map((count) => words.slice(0, count).join(' ').toLowerCase());
  return COMMANDS.find(({ name }) => name === first || name === both);
}

function addCommand(
  root: Parser,
  command: Command,
  found: (args: string[], options: Options) => void,
): void {
  const [first = '', second] = command.name.split(' ');
  const group = (): Parser =>
    root.commands.find((item) => item.name() === first) ??
    root.command(first).description(GROUPS[first] ?? '');
  const parser = (second ? group().command(second) : root.command(first)).description(
    command.summary,
  );
  if (command.arguments) parser.arguments(command.arguments);
  for (const [flags, help, times] of command.options) {
    if (times)
      parser.option(flags, help, (value, earlier?: string[]) => [...(earlier ?? []), value]);
    else parser.option(flags, help);
  }

  const program = command.where === 'scripts' ? '' : 'pioctl ';
  const examples = command.examples.map((example) => `  ${program}${example}`).join('\n');
  parser.addHelpText('after', `\nExamples:\n${examples}`);
  parser.action(() => found(parser.args, parser.opts()));
}

/** Gives undefined when the words only asked for help or the version. */
function runParser(
  words: readonly string[],
  commands: readonly Command[],
  session: Session,
): [string[], Options] | undefined {
  const { Command: Root, CommanderError } = require('commander') as typeof import('commander');
  let result: [string[], Options] | undefined;
  let complaint = '';
  const root = new Root('pioctl')
    .description('Exact register access for board bring-up')
    .version((require('../../package.json') as { version: string }).version)
    .addHelpText('after', FOOTER)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => session.terminal.out(text),
      writeErr: (text) => (complaint += text),
    });
  for (const command of commands) addCommand(root, command, (...found) => (result = found));

  try {
    root.parse(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return undefined;
    if (error.code === 'commander.help')
      throw badInput(`a command is missing\n\n${complaint.trimEnd()}`);
    throw badInput(
      complaint
        .replace(/^error: /, '')
        .trim()
        .replace(/\n\(Did (.*)\)/, '; did $1'),
    );
  }
  return result;
}

/** A block belongs to one target and one map, so it does not outlast either. */
export function mergeOptions(defaults: Options, call: Call): Options {
  const [target, map] = [call.text('target'), call.text('map')];
  const isHere = !new Call([], { ...defaults, ...call.options }).via().via;
  return {
    ...defaults,
    ...((target ?? map) !== undefined && { block: undefined, selected: undefined }),
    ...(map !== undefined && Object.fromEntries(LOAD_KEYS.map((key) => [key, undefined]))),
    ...call.options,
    ...(map && { map: call.findFile(map) }),
    ...(target &&
      isHere &&
      call.folder !== undefined && {
        target: relocateTarget(target, (path) => call.findFile(path)),
      }),
  };
}

/** Gives undefined when the words only asked for help or the version, which it prints. */
export function parseCommand(
  words: readonly string[],
  session: Session,
  folder?: string,
): Parsed | undefined {
  const command = findCommand(words);
  const name = command?.name.split(' ') ?? [];
  const rest = words.slice(name.length);
  if (command?.raw && !['--help', '-h'].includes(rest[0] ?? '')) {
    return { command, call: new Call(rest, session.defaults, folder) };
  }

  const lowered = rest.map((word) => word.replace(/^--[\w-]+/, (option) => option.toLowerCase()));
  const result = runParser([...name, ...lowered], command ? [command] : COMMANDS, session);
  if (!result || !command) return undefined;
  const [args, options] = result;
  const merged = mergeOptions(session.defaults, new Call(args, options, folder));
  const call = new Call(args, merged, folder, options);
  if (command.isLocal && call.via().via)
    throw badInput(`${command.name} works only on this machine, but --via or PIOCTL_VIA is set`);
  return { command, call };
}
