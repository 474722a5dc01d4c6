import { describeFailure, EXIT, statusBeforeAccess } from './failure.js';
import { parseCommand } from './parse.js';
import { Session } from './session.js';
import { COMMANDS } from './table.js';
import type { Terminal } from './terminal.js';

/** Runs one command line, and gives its exit status. */
export async function runCli(words: readonly string[], terminal: Terminal): Promise<number> {
  const session = new Session(terminal);
  let running = false;
  try {
    const parsed = parseCommand(words, COMMANDS, (text) => terminal.out(text));
    if (!parsed) return 0;
    const action = parsed.command.load()(parsed.call, session);
    action.check?.();
    running = true;
    return (await action.run()) ?? 0;
  } catch (error) {
    terminal.err(`pioctl: ${describeFailure(error)}\n`);
    return running ? EXIT.failed : statusBeforeAccess(error);
  } finally {
    session.close();
  }
}
