import { badInput } from '../errors.js';
import { checkAction } from './command.js';
import { describeFailure, statusAfterAccess, statusBeforeAccess } from './failure.js';
import { emptyStaleReports, FileGuard } from './file-guard.js';
import { takeModules } from './modules.js';
import { parseCommand, type Parsed } from './parse.js';
import { Session } from './session.js';
import type { Terminal } from './terminal.js';

/** Checks and runs a command, and reports its failure. `onChecked` is called just before it runs. */
export async function execute(
  session: Session,
  parse: () => Parsed | undefined,
  onChecked?: (parsed: Parsed) => void,
): Promise<number> {
  let running = false;
  try {
    const parsed = parse();
    if (!parsed) return 0;
    session.guard = new FileGuard();
    for (const module of session.modules) session.guard.add(module, 'source', '--require');
    session.guard.addCall(parsed.command, parsed.call);
    const action = parsed.command.load()(parsed.call, session);
    checkAction(action);
    onChecked?.(parsed);
    running = true;
    return (await action.run()) ?? 0;
  } catch (error) {
    session.warn(describeFailure(error));
    return running ? statusAfterAccess(error) : statusBeforeAccess(error);
  }
}

/** Runs one command line, and gives its exit status. */
export async function runCli(words: readonly string[], terminal: Terminal): Promise<number> {
  const session = new Session(terminal);
  const status = await execute(session, () => {
    emptyStaleReports(words);
    const parsed = parseCommand(takeModules(words, session.modules), session);
    if (parsed?.command.where !== 'scripts') return parsed;
    throw badInput(`"${parsed.command.name}" is for scripts and the shell; here, give -t and -m`);
  });
  try {
    session.close();
    return status;
  } catch (error) {
    session.warn(describeFailure(error));
    return status || statusAfterAccess(error);
  }
}
