/** Works out `param`, `include` and `repeat`. What is left is a list of plain commands. */
import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { badInput } from '../../errors.js';
import { parseSize } from '../../numbers.js';
import { Call } from '../command.js';
import {
  type Line,
  type Outline,
  outlineOf,
  type Place,
  type Problem,
  problemAt,
} from './outline.js';
import type { Parameters } from './parameters.js';

const LIMITS = { depth: 16, added: 100_000 } as const;

/** One use of a file. The clean-ups run newest first, and only those that the run has come to. */
export interface Inclusion {
  readonly order: number;
  /** How many steps of the main section come before it. */
  readonly after: number;
}

export interface Plain extends Place {
  readonly words: readonly string[];
  readonly inclusion: Inclusion;
  /** A `dormant` one is checked and never run, as in `repeat 0`. */
  readonly section: 'main' | 'clean-up' | 'dormant';
}

/** A `target` or `map` among these has no effect on the lines that follow them. */
export interface Aside {
  readonly aside: Item[];
}

export type Item = Plain | Aside;

interface Context extends Pick<Plain, 'inclusion' | 'section'> {
  readonly into: Item[];
  /** The real paths of the files that are being read. */
  readonly files: readonly string[];
  readonly depth: number;
}

class TooLarge extends Error {}

export class Expansion {
  readonly problems: Problem[] = [];
  readonly #outlines = new Map<string, Outline>();
  #added = 0;
  #mainSteps = 0;
  #inclusions = 0;

  constructor(
    private readonly parameters: Parameters,
    private readonly read: (path: string) => string,
  ) {}

  #outline(path: string): Outline {
    const outline =
      this.#outlines.get(path) ??
      outlineOf(this.read(path), path, (problem) => this.problems.push(problem));
    this.#outlines.set(path, outline);
    return outline;
  }

  #spend(): void {
    if (++this.#added > LIMITS.added) throw new TooLarge();
  }

  #deeper(context: Context): Context {
    if (context.depth < LIMITS.depth) return { ...context, depth: context.depth + 1 };
    throw badInput(`include and repeat nest past the limit of ${LIMITS.depth}`);
  }

  #aside(context: Context, section: Plain['section']): Context {
    const aside: Item[] = [];
    context.into.push({ aside });
    return { ...context, into: aside, section };
  }

  #include([, name, extra]: readonly string[], { file }: Place, context: Context): void {
    if (name === undefined || extra !== undefined) throw badInput('usage: include FILE');
    const path = new Call([], {}, dirname(file)).findFile(name);
    const { main, cleanUp } = this.#outline(path);
    const real = realpathSync(path);
    if (context.files.includes(real)) throw badInput(`${path} includes itself`);
    const inner = { ...this.#deeper(context), files: [...context.files, real] };
    if (context.section !== 'main') {
      this.#lines([...main, ...cleanUp], inner);
      return;
    }
    inner.inclusion = { order: ++this.#inclusions, after: this.#mainSteps };
    this.#lines(main, inner);
    this.#lines(cleanUp, this.#aside(inner, 'clean-up'));
  }

  #repeat([, text, ...extra]: readonly string[], body: readonly Line[], context: Context): void {
    if (text === undefined || !/^(times:?)?$/i.test(extra.join(' ')))
      throw badInput('usage: repeat COUNT, then lines, then end');
    const [count, inner] = [parseSize(text.replace(/:$/, ''), 'the count'), this.#deeper(context)];
    if (count === 0) this.#lines(body, this.#aside(inner, 'dormant'));
    const before = this.problems.length;
    for (let round = 0; round < count && this.problems.length === before; round++) {
      if (body.length === 0) this.#spend();
      this.#lines(body, inner);
    }
  }

  #line(line: Line, context: Context): void {
    const { file, body } = line;
    const keyword = line.words[0]?.toLowerCase();
    if (context.depth > 0) this.#spend();
    if (this.parameters.lacksValue(line.words)) return;
    if (keyword === 'param') {
      this.parameters.declare(line.words.slice(1), file, line.line);
      return;
    }
    const words = this.parameters.fill(line.words);
    if (body) this.#repeat(words, body, context);
    else if (keyword === 'include') this.#include(words, line, context);
    else {
      const { into, inclusion, section } = context;
      into.push({ file, line: line.line, words, inclusion, section });
      if (section === 'main') this.#mainSteps++;
    }
  }

  #lines(lines: readonly Line[], context: Context): void {
    for (const line of lines) {
      try {
        this.#line(line, context);
      } catch (error) {
        if (!(error instanceof TooLarge)) {
          this.problems.push(problemAt(line, error));
          continue;
        }
        // The outermost include or repeat takes the blame, and nothing is left to prepare.
        if (context.depth > 0) throw error;
        const limit = `include and repeat add more than the limit of ${LIMITS.added} lines`;
        this.problems.push(problemAt(line, badInput(limit)));
        context.into.length = 0;
        return;
      }
    }
  }

  /** `real` is undefined for a script that is no file. */
  expand(path: string, real?: string): Item[] {
    const { main, cleanUp } = this.#outline(path);
    const context = {
      into: [],
      files: real === undefined ? [] : [real],
      depth: 0,
      inclusion: { order: 0, after: -1 },
    };
    this.#lines(main, { ...context, section: 'main' });
    if (this.#added <= LIMITS.added) this.#lines(cleanUp, { ...context, section: 'clean-up' });
    return context.into;
  }
}
