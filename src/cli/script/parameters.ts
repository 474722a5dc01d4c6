/** A script's `param` lines, and `${NAME}`. A value is always part of one word, and never code. */
import { badInput } from '../../errors.js';
import { suggest } from '../../text.js';
import { isShellSafe } from './words.js';

const NAME = /^[a-z_]\w*$/i;
const USE = /\$(\$?)\{([^{}]*)\}/g;
const MAX_WORD_LENGTH = 4096;

export class Parameters {
  readonly #given = new Map<string, { name: string; value: string }>();
  readonly #declared = new Map<
    string,
    { name: string; value: string | undefined; file: string; line: number }
  >();

  /** `settings` are the words of `--set`. */
  constructor(settings: readonly string[]) {
    for (const text of settings) {
      const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
      if (!NAME.test(name)) throw badInput(`--set takes NAME=VALUE, not "${text}"`);
      if (this.#given.has(name.toLowerCase())) throw badInput(`--set gives ${name} twice`);
      this.#given.set(name.toLowerCase(), { name, value });
    }
  }

  get #names(): string[] {
    return [...this.#declared.values()].map(({ name }) => name);
  }

  /** `words` follow `param`. The first file to declare a name gives its default. */
  declare(words: readonly string[], file: string, line: number): void {
    const [first = '', ...more] = words;
    const [, name = '', joined] = /^([^=]*)(?:=(.+)?)?$/s.exec(first) ?? [];
    const rest =
      joined === undefined ? more.filter((word, i) => i > 0 || word !== '=') : [joined, ...more];
    if (!NAME.test(name))
      throw badInput('usage: param NAME [DEFAULT]; a name has letters, digits and "_"');
    if (rest.length > 1)
      throw badInput(`the default of ${name} must be one word; put it in quotes`);

    const key = name.toLowerCase();
    const earlier = this.#declared.get(key);
    if (earlier?.file === file && earlier.line !== line)
      throw badInput(`${name} is already a parameter, from line ${earlier.line}`);
    if (earlier) return;
    const value = this.#given.get(key)?.value ?? rest.map((word) => this.#fill(word, false))[0];
    this.#declared.set(key, { name, value, file, line });
    if (value === undefined) throw badInput(`${name} has no default, so give --set ${name}=VALUE`);
  }

  /** Whether a line uses a parameter that has no value. That has been reported once already. */
  lacksValue(words: readonly string[]): boolean {
    return [...words.join(' ').matchAll(USE)].some(([, escape, name = '']) => {
      const known = this.#declared.get(name.toLowerCase());
      return !escape && known && known.value === undefined;
    });
  }

  #fill(word: string, isText: boolean): string {
    const filled = word.replace(USE, (whole, escape: string, name: string, at: number) => {
      if (escape) return whole.slice(1);
      const value = this.#declared.get(name.toLowerCase())?.value;
      if (value === undefined && isText) return whole;
      if (value === undefined)
        throw badInput(`${whole} is not a parameter${suggest(name, this.#names)}`);
      if (!isText && at === 0 && /^-(-|[a-z])/i.test(value))
        throw badInput(`${whole} is "${value}", but a parameter cannot be an option`);
      if (/^(--via=)?exec:./i.test(word) && !isShellSafe(value))
        throw badInput(`${whole} is "${value}", which the shell of an exec: link would act on`);
      return value;
    });
    if (filled === word || filled.length <= MAX_WORD_LENGTH) return filled;
    throw badInput(`a word expands past the limit of ${MAX_WORD_LENGTH} letters`);
  }

  /** Until a script declares a parameter, `$` means nothing in it. */
  fill(words: readonly string[]): readonly string[] {
    if (this.#declared.size === 0) return words;
    const isText = words[0]?.toLowerCase() === 'echo';
    return words.map((word, i) => (i === 0 ? word : this.#fill(word, isText)));
  }

  checkAllUsed(): void {
    for (const [key, { name }] of this.#given) {
      if (!this.#declared.has(key))
        throw badInput(
          `--set ${name}: the script has no such parameter${suggest(name, this.#names)}`,
        );
    }
  }
}
