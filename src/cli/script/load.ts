/** Reads a script, and checks all of it before anything runs. */
import { dirname } from 'node:path';
import { toStep } from '../../bank/check.js';
import type { BankInfo } from '../../bank/types.js';
import { badInput, hasCode } from '../../errors.js';
import { decodeText, oneLine, readUserFile } from '../../text.js';
import type { Action } from '../command.js';
import { describeFailure, EXIT, statusBeforeAccess } from '../failure.js';
import { parseCommand } from '../parse.js';
import type { Session } from '../session.js';
import { commandWords, quote } from './words.js';

export interface Step {
  readonly line: number;
  readonly text: string;
  readonly isCleanUp: boolean;
  readonly action: Action;
}

export interface Problem {
  readonly line: number;
  readonly message: string;
  /** The exit status that it calls for. */
  readonly status: number;
}

const CLEAN_UP = /^(clean[- ]?up|finally) ?:?$/i;

function problemAt(line: number, error: unknown): Problem {
  return { line, message: oneLine(describeFailure(error)), status: statusBeforeAccess(error) };
}

function prepare(words: readonly string[], session: Session, folder: string): Action {
  if (
    words.some((word) => word === '--help' || word === '-h') &&
    words[0]?.toLowerCase() !== 'echo'
  ) {
    throw badInput('a script cannot ask for help');
  }
  const parsed = parseCommand(words, session, folder);
  if (!parsed?.command.where)
    throw badInput(`"${parsed?.command.name ?? words.join(' ')}" cannot be used in a script`);
  return parsed.command.load()(parsed.call, session);
}

/** All that can be checked without a device. */
function parseScript(
  text: string,
  folder: string,
  session: Session,
): { steps: Step[]; problems: Problem[] } {
  const [steps, problems]: [Step[], Problem[]] = [[], []];
  let isCleanUp = false;
  for (const [index, source] of text.split(/[\n\u2028\u2029\u0085]/).entries()) {
    const line = index + 1;
    try {
      const words = commandWords(source);
      if (CLEAN_UP.test(words.join(' '))) {
        if (isCleanUp) throw badInput('a script has one clean-up section, at its end');
        isCleanUp = true;
      } else if (words.length > 0) {
        steps.push({
          line,
          text: oneLine(words.map(quote).join(' ')),
          isCleanUp,
          action: prepare(words, session, folder),
        });
      }
    } catch (error) {
      problems.push(problemAt(line, error));
    }
  }
  // An empty file must not pass a board.
  if (steps.length + problems.length === 0)
    problems.push({ line: 1, message: 'the script has no commands', status: EXIT.badInput });
  return { steps, problems };
}

export function loadScript(path: string, session: Session): { steps: Step[]; problems: Problem[] } {
  const warn = (message: string): void => session.warn(`warning: ${path}: ${message}`);
  const { encoding } = session.defaults;
  const text = decodeText(readUserFile(path), path, {
    warn,
    encoding: typeof encoding === 'string' ? encoding : undefined,
  });
  return parseScript(text, dirname(path), session);
}

/** Checks each step against its device; or, if an earlier overlay will add that, against the overlay. */
export function checkSteps(steps: readonly Step[]): Problem[] {
  const coming = new Map<string, BankInfo>();
  let othersMayCome = false;

  const unlessComing = (check: () => void, instead?: (bank: BankInfo) => void): void => {
    try {
      check();
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
      const path = error.path ?? '';
      const bank = coming.get(path.split(/[/\\]/).at(-1) ?? '');
      if (bank) instead?.(bank);
      else if (!othersMayCome || path.includes('pioctl')) throw error;
    }
  };

  return steps.flatMap(({ line, action }) => {
    try {
      for (const { register, operation } of action.accesses ?? []) {
        unlessComing(
          () => register.bank().check(operation),
          (bank) => void toStep(bank, operation),
        );
      }
      unlessComing(() => action.check?.());
      for (const bank of action.adds?.banks ?? []) coming.set(bank.name, bank);
      othersMayCome ||= action.adds?.others ?? false;
      return [];
    } catch (error) {
      return [problemAt(line, error)];
    }
  });
}
