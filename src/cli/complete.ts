/** Completion, for our shell and for bash and zsh. It opens no device. */
import { readdirSync } from 'node:fs';
import { DRIVER } from '../bank/backends/driver.js';
import { schemes } from '../bank/targets/index.js';
import { deviceNames } from '../ioctl/device-folder.js';
import { byName, lookUp } from '../map/lookup.js';
import type { RegisterMap } from '../map/model.js';
import { Call, type Command } from './command.js';
import { findCommand } from './parse.js';
import { splitLine } from './script/words.js';
import type { Session } from './session.js';
import { COMMANDS } from './table/index.js';

function fileNames(partial: string): string[] {
  const folder = partial.replace(/[^/\\]*$/, '');
  const entries = readdirSync(folder || '.', { withFileTypes: true });
  return entries.map((entry) => `${folder}${entry.name}${entry.isDirectory() ? '/' : ''}`);
}

function targets(partial: string): string[] {
  if (partial.startsWith('file:')) return fileNames(partial.slice(5)).map((name) => `file:${name}`);
  const banks = deviceNames(DRIVER).map((name) => `dev:${name}`);
  return [...schemes().map((scheme) => `${scheme}:`), ...banks];
}

function references(map: RegisterMap, partial: string, wantsValue: boolean): string[] {
  const [path = '', value] = partial.split('=');
  if (value !== undefined)
    return (
      lookUp(map, path, map.blocks.length === 1 ? map.blocks[0] : undefined).field?.values ?? []
    ).map(({ name }) => `${path}=${name}`);

  const [blockName = '', registerName, fieldName] = path.split('.');
  const block = byName(map.blocks, blockName);
  if (registerName === undefined || !block) return map.blocks.map(({ name }) => `${name}.`);
  const register = byName(block.registers, registerName);
  const end = wantsValue ? '=' : '';
  const fieldPaths =
    register?.fields.map(({ name }) => `${block.name}.${register.name}.${name}${end}`) ?? [];
  if (fieldName !== undefined) return fieldPaths;

  // A register is complete in itself. Its fields are offered once all of its name has been typed.
  const registers = block.registers.map(
    ({ name, fields }) => `${block.name}.${name}${fields.length ? '' : end}`,
  );
  return [...registers, ...fieldPaths];
}

function mapOf(words: readonly string[], session: Session): RegisterMap | undefined {
  const valueOf = (...flags: string[]): string | undefined => {
    const at = words.findLastIndex((word) => flags.includes(word));
    return at < 0 ? undefined : words[at + 1];
  };
  const stated = Object.entries({
    map: valueOf('-m', '--map'),
    target: valueOf('-t', '--target'),
    master: valueOf('--master'),
  });
  const call = new Call([], {
    ...session.defaults,
    ...Object.fromEntries(stated.filter(([, value]) => value)),
  });
  const path = call.text('map');
  return path ? session.loadMap(path, call) : session.scope(call, true).board.map;
}

function forCommand(
  command: Command,
  words: readonly string[],
  partial: string,
  session: Session,
): string[] {
  const flagsOf = ([flags]: Command['options'][number]): string[] =>
    flags.match(/(?<![\w<])--?[\w-]+/g) ?? [];
  if (partial.startsWith('-'))
    return [...command.options.flatMap(flagsOf).filter((flag) => flag.startsWith('--')), '--help'];

  const option = command.options.find((item) => flagsOf(item).includes(words.at(-1) ?? ''));
  const wanted = /<(.*)>/.exec(option?.[0] ?? '')?.[1] ?? command.arguments ?? '';
  if (wanted.includes('target')) return targets(partial);
  if (/file|map|script|source|snapshot|image/.test(wanted)) return fileNames(partial);
  const map = /ref|what|name\.\.\./.test(wanted) ? mapOf(words, session) : undefined;
  return map ? references(map, partial, wanted.includes('=')) : [];
}

function candidates(words: readonly string[], partial: string, session: Session): string[] {
  const command = findCommand(words);
  if (command) return forCommand(command, words, partial, session);
  const names = COMMANDS.map(({ name }) => name.split(' '));
  if (words.length === 0) return names.map(([first = '']) => first);
  const seconds = names.flatMap(([first, second]) =>
    words.length === 1 && first === words[0] ? (second ?? []) : [],
  );
  return words[0] === 'map' ? [...seconds, ...(partial ? fileNames(partial) : [])] : seconds;
}

/** The ways to finish the last word of `line`, and that word. */
export function complete(
  line: string,
  session: Session,
  more: readonly string[] = [],
): [string[], string] {
  const partial = /\S*$/.exec(line)?.[0] ?? '';
  try {
    const words = splitLine(line.slice(0, line.length - partial.length));
    const all = new Set([...candidates(words, partial, session), ...(words.length ? [] : more)]);
    return [
      [...all].filter((word) => word.toLowerCase().startsWith(partial.toLowerCase())).sort(),
      partial,
    ];
  } catch {
    // Half a line is often wrong, and a key press is no place to say so.
    return [[], partial];
  }
}
