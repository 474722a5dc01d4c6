import { existsSync } from 'node:fs';
import { createInterface, type Interface } from 'node:readline';
import { parseTarget } from '../../bank/targets/index.js';
import { badInput } from '../../errors.js';
import { columns } from '../../columns.js';
import { Call, type Prepare } from '../command.js';
import { complete } from '../complete.js';
import { emptyStaleReports, FileGuard } from '../file-guard.js';
import { parseCommand, type Parsed } from '../parse.js';
import { execute } from '../run-cli.js';
import { HISTORY_LENGTH, loadHistory, saveHistory } from '../script/history.js';
import { scriptHeading } from '../script/replay.js';
import { commandWords } from '../script/words.js';
import type { Session } from '../session.js';
import { COMMANDS } from '../table/index.js';
import { type StopCause, withParts } from '../terminal.js';

const OWN_COMMANDS = [
  ['save', 'write the commands so far as a script: save FILE [--force]'],
  ['help', 'list the commands, or explain one: help COMMAND'],
  ['exit', 'leave; so does Ctrl-D'],
] as const;

class Shell {
  readonly #typed: string[];
  hasEnded = false;

  constructor(private readonly session: Session) {
    this.#typed = [scriptHeading(session)];
  }

  get prompt(): string {
    const { target } = this.session.defaults;
    return `pioctl${typeof target === 'string' ? ` ${target}` : ''}> `;
  }

  #save(words: readonly string[]): void {
    const [path, extra] = words.filter((word) => word !== '--force');
    if (path === undefined || extra !== undefined) throw badInput('usage: save FILE [--force]');
    if (existsSync(path) && !words.includes('--force'))
      throw badInput(`${path} exists; add --force to replace it`);
    const { session } = this;
    const call = new Call([], session.defaults);
    const [map, target] = [call.text('map'), call.text('target')];
    session.guard = new FileGuard();
    session.guard.add(path, 'output', 'save');
    if (map) session.loadMap(map, call);
    if (target) session.guardTarget(parseTarget(target), call);
    session.save(path, `${this.#typed.join('\n')}\n`);
    session.print(
      `saved ${this.#typed.filter((line) => !line.startsWith('#')).length} commands to ${path}`,
    );
  }

  #parse(line: string): Parsed | undefined {
    const { session } = this;
    const words = commandWords(line);
    const [first, ...rest] = words;
    const name = first?.toLowerCase();
    if (name === 'exit' || name === 'quit') this.hasEnded = true;
    else if (name === 'save') this.#save(rest);
    else if (name === 'shell') throw badInput('this is the shell');
    else if (name === 'help' && rest.length) parseCommand([...rest, '--help'], session);
    else if (name === 'help')
      session.print(
        columns([...COMMANDS.map((item) => [item.name, item.summary]), ...OWN_COMMANDS]),
      );
    else if (name === 'param' || name === 'repeat' || name === 'include' || name === 'end')
      throw badInput(
        `"${name}" is for scripts; use "run FILE", or pipe the lines to "pioctl run -"`,
      );
    else if (name === 'run' && rest.includes('-'))
      throw badInput('the shell has standard input; name a file');
    else if (name !== undefined) {
      emptyStaleReports(words);
      session.reviveLinks(false);
      return parseCommand(words, session);
    }
    return undefined;
  }

  /** A line that was refused is left out of a saved script. One that ran, and failed, is kept. */
  run(line: string): Promise<number> {
    return execute(
      this.session,
      () => this.#parse(line),
      ({ command, call }) => {
        if (command.where) this.#typed.push(line.trim());
        else if (command.name === 'run' && !call.flag('dryRun'))
          this.#typed.push(`# Left out, since a script cannot do it: ${line.trim()}`);
      },
    );
  }
}

/** While readline has the terminal, Ctrl-C is a key and not a signal. */
function routeInterrupts(session: Session, lines: Interface): void {
  const { terminal } = session;
  const handlers = new Set<(cause: StopCause) => void>();
  session.terminal = withParts(terminal, {
    ask: (question) => new Promise((resolve) => lines.question(question, resolve)),
    onInterrupt(handler) {
      const release = terminal.onInterrupt(handler);
      handlers.add(handler);
      return () => {
        handlers.delete(handler);
        release();
      };
    },
  });
  lines.on('SIGINT', () => {
    for (const handler of handlers) handler('ctrl-c');
    if (handlers.size > 0) return;
    lines.write('', { ctrl: true, name: 'e' });
    lines.write('', { ctrl: true, name: 'u' });
  });
}

/** readline adds only what all the choices share, and compares letter case to find that. */
function completeIn(line: string, session: Session): [string[], string] {
  const [words, partial] = complete(
    line,
    session,
    OWN_COMMANDS.map(([name]) => name),
  );
  const [only] = words.length === 1 ? words : [];
  const isOpen =
    only === undefined ||
    /[./:=]$/.test(only) ||
    complete(line + only.slice(partial.length), session)[0].length > 1;
  return [words.map((word) => partial + word.slice(partial.length) + (isOpen ? '' : ' ')), partial];
}

export const shell: Prepare = (call, session) => ({
  async run() {
    session.adopt(call);
    const { terminal } = session;
    const isLive = terminal.interactive && process.stdin.isTTY;
    const state = new Shell(session);
    const lines = createInterface({
      input: process.stdin,
      output: isLive ? process.stdout : undefined,
      history: isLive ? loadHistory(terminal) : [],
      historySize: HISTORY_LENGTH,
      completer: (line: string) => completeIn(line, session),
    });
    const prompt = (): void => {
      lines.setPrompt(state.prompt);
      if (isLive) lines.prompt(true);
    };
    if (isLive) {
      lines.on('history', (history) => saveHistory(terminal, history));
      routeInterrupts(session, lines);
      session.print(
        'Tab completes. "help" lists the commands, and "save FILE" keeps them as a script.',
      );
    }

    let worst = 0;
    prompt();
    for await (const line of lines) {
      worst = Math.max(worst, await state.run(line));
      if (state.hasEnded) break;
      prompt();
    }
    lines.close();
    if (isLive && !state.hasEnded) terminal.out('\n');
    // Other lines may have touched registers, so bad input cannot be told by status 2.
    return isLive ? 0 : Math.min(worst, 1);
  },
});
