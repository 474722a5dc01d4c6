/** SystemRDL's Verilog-style preprocessor: comments, includes, macros and conditions. */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { MAX_FILE_BYTES, suggest } from '../../../text.js';
import { LIMITS, type Report } from '../report.js';
import { expandMacro, type Macro, readArguments, readDefinition, STRING } from './macros.js';
import type { Origin, Source } from './source.js';

const MAX_EXPANSIONS = 250_000;
const MAX_EXPANDED_BYTES = 32 * 2 ** 20;
const MAX_INCLUDES = 10_000;

/** A comment, a string, a directive, the start of Perl, or plain text up to the end of its line. */
const TOKEN = `//[^\\n]*|/\\*|${STRING}|\`\\w*|<%|[^/"\`<\\n]+\\n?|[^]`;

interface Condition {
  readonly origin: Origin;
  /** Whether this branch, or one before it, was taken; or the whole is inside one that was not. */
  isSettled: boolean;
  isOn: boolean;
  hasElse: boolean;
}

/** Text that is being read: a file, or what a macro gave, all of which counts as the line that used it. */
interface Input {
  readonly text: string;
  readonly isFile: boolean;
  readonly depth: number;
  at: number;
  origin: Origin;
}

export interface Includes {
  /** Where to look, after the folder of the file that includes. */
  readonly folders: readonly string[];
  read(path: string): { text: string; report: Report };
}

const fail = ({ origin }: Pick<Input, 'origin'>, text: string): never =>
  origin.report.fail(origin.line, text);

export class Preprocessor {
  readonly macros = new Map<string, Macro>();
  readonly #conditions: Condition[] = [];
  readonly #spent = { expansions: 0, expanded: 0, includes: 0, included: 0 };

  constructor(
    private readonly source: Source,
    private readonly includes: Includes,
  ) {}

  get #isOn(): boolean {
    return this.#conditions.at(-1)?.isOn ?? true;
  }

  addFile(text: string, report: Report, depth = 0): void {
    const open = this.#conditions.length;
    const input = { text, isFile: true, depth, at: 0, origin: { report, line: 1 } };
    this.#scan(input);
    this.source.append('\n', input.origin);
    const unclosed = this.#conditions[open];
    if (unclosed) fail(unclosed, 'this condition has no `endif');
  }

  #advance(input: Input, to: number): void {
    const lines = input.isFile ? input.text.slice(input.at, to).split('\n').length - 1 : 0;
    if (lines) input.origin = { ...input.origin, line: input.origin.line + lines };
    input.at = to;
  }

  #scan(input: Input): void {
    const { text } = input;
    const pattern = new RegExp(TOKEN, 'y');
    while (input.at < text.length) {
      pattern.lastIndex = input.at;
      const token = pattern.exec(text)?.[0] ?? '';
      let end = input.at + token.length;
      if (token === '<%' || (token.startsWith('"') && token.includes('<%') && token.includes('%>')))
        fail(input, 'embedded Perl is not run; expand it first, as with "peakrdl preprocess"');
      if (token === '"') fail(input, 'this string has no end');
      if (token === '/*') {
        end = text.indexOf('*/', end) + 2;
        if (end === 1) fail(input, 'this comment has no end');
      }
      if (token.startsWith('`')) {
        input.at = end;
        this.#directive(token.slice(1), input);
        continue;
      }
      if (this.#isOn) this.source.append(/^\/[/*]/.test(token) ? ' ' : token, input.origin);
      this.#advance(input, end);
    }
  }

  /** Takes what follows a directive. */
  #take(input: Input, pattern: RegExp, what: string): string {
    pattern.lastIndex = input.at;
    const [all, first, second] = pattern.exec(input.text) ?? fail(input, `${what} is missing`);
    this.#advance(input, input.at + all.length);
    return first ?? second ?? '';
  }

  #name(input: Input): string {
    return this.#take(input, /[ \t]+(\w+)/y, "the macro's name");
  }

  #condition(word: string, input: Input): void {
    if (word === 'ifdef' || word === 'ifndef') {
      const isOn = this.macros.has(this.#name(input)) === (word === 'ifdef') && this.#isOn;
      const isSettled = isOn || !this.#isOn;
      this.#conditions.push({ origin: input.origin, isOn, isSettled, hasElse: false });
      return;
    }
    const last = this.#conditions.at(-1) ?? fail(input, `\`${word} has no \`ifdef`);
    if (word === 'endif') this.#conditions.pop();
    else if (last.hasElse) fail(input, `\`${word} cannot follow \`else`);
    else {
      last.hasElse = word === 'else';
      last.isOn = (last.hasElse || this.macros.has(this.#name(input))) && !last.isSettled;
      last.isSettled ||= last.isOn;
    }
  }

  #include(input: Input): void {
    const name = this.#take(
      input,
      /\s*(?:"([^"\n]+)"|<([^>\n]+)>)/y,
      "the file's name, in quotes,",
    );
    const folders = [dirname(input.origin.report.source), ...this.includes.folders];
    const choices = isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name));
    const path =
      choices.find((choice) => existsSync(choice)) ??
      fail(input, `there is no ${choices.join(' or ')} to include; --search names more folders`);
    if (input.depth >= LIMITS.depth)
      fail(input, `${name} includes itself, or includes are over ${LIMITS.depth} deep`);
    const { text, report } = this.includes.read(path);
    const spent = this.#spent;
    if (++spent.includes > MAX_INCLUDES || (spent.included += text.length) > MAX_FILE_BYTES)
      fail(
        input,
        `includes pass the limit of ${MAX_INCLUDES}, or of ${MAX_FILE_BYTES / 2 ** 20} MiB`,
      );
    this.addFile(text, report, input.depth + 1);
  }

  #expand(name: string, input: Input): void {
    const macro =
      this.macros.get(name) ??
      fail(input, `the macro \`${name} is not defined${suggest(name, [...this.macros.keys()])}`);
    const refuse = (text: string): never => fail(input, `\`${name} ${text}`);
    const { values, end } = macro.parameters
      ? readArguments(input.text, input.at, refuse)
      : { values: [], end: input.at };
    const spent = this.#spent;
    const text = expandMacro(macro, values, MAX_EXPANDED_BYTES - spent.expanded, refuse);
    spent.expanded += text.length;
    if (input.depth >= LIMITS.depth) refuse(`uses itself, or macros are over ${LIMITS.depth} deep`);
    if (++spent.expansions > MAX_EXPANSIONS)
      refuse(`takes the uses of macros past the limit of ${MAX_EXPANSIONS}`);
    this.#scan({ text, isFile: false, depth: input.depth + 1, at: 0, origin: input.origin });
    this.#advance(input, end);
  }

  #directive(word: string, input: Input): void {
    if (/^(ifn?def|elsif|else|endif)$/.test(word)) this.#condition(word, input);
    else if (word === 'define') {
      // A definition is read even where it is off, since its text may hold directives.
      const name = this.#name(input);
      const { macro, end } = readDefinition(input.text, input.at, (text) => fail(input, text));
      if (this.#isOn) this.macros.set(name, macro);
      this.#advance(input, end);
    } else if (!this.#isOn) return;
    else if (word === 'undef') this.macros.delete(this.#name(input));
    else if (word === 'include') this.#include(input);
    else if (word === 'line') this.#take(input, /[^\n]*/y, '');
    else this.#expand(word, input);
  }
}
