/** One file of a script, as lines of words, with the bodies of its loops nested. */
import { badInput } from '../../errors.js';
import { oneLine } from '../../text.js';
import { describeFailure, statusBeforeAccess } from '../failure.js';
import { commandWords } from './words.js';

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface Problem extends Place {
  readonly message: string;
  /** The exit status that it calls for. */
  readonly status: number;
}

export interface Line extends Place {
  readonly words: readonly string[];
  /** Set for `repeat`. */
  readonly body?: Line[];
}

export interface Outline {
  readonly main: Line[];
  readonly cleanUp: Line[];
}

const CLEAN_UP = /^(clean[- ]?up|finally) ?:?$/i;

export function problemAt({ file, line }: Place, error: unknown): Problem {
  return {
    file,
    line,
    message: oneLine(describeFailure(error)),
    status: statusBeforeAccess(error),
  };
}

export function outlineOf(text: string, file: string, report: (problem: Problem) => void): Outline {
  const outline: Outline = { main: [], cleanUp: [] };
  const loops: Line[] = [];
  let section = outline.main;
  for (const [index, source] of text.split(/[\n\u2028\u2029\u0085]/).entries()) {
    const place = { file, line: index + 1 };
    try {
      const words = commandWords(source);
      const [all, loop] = [words.join(' '), loops.at(-1)];
      if (CLEAN_UP.test(all)) {
        if (section === outline.cleanUp)
          throw badInput('a script has one clean-up section, at its end');
        section = outline.cleanUp;
        if (loop) throw badInput(`the repeat on line ${loop.line} must end before the clean-up`);
      } else if (/^end( ?repeat)?$/i.test(all)) {
        if (!loops.pop()) throw badInput('this "end" has no "repeat"');
      } else if (words.length > 0) {
        const line = { ...place, words, ...(words[0]?.toLowerCase() === 'repeat' && { body: [] }) };
        (loop?.body ?? section).push(line);
        if (line.body) loops.push(line);
      }
    } catch (error) {
      report(problemAt(place, error));
    }
  }
  for (const loop of loops) report(problemAt(loop, badInput('this "repeat" has no "end"')));
  return outline;
}
