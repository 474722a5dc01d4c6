/** The `,NAME=VALUE` parts of a target. */
import { badInput } from '../../errors.js';
import { suggest } from '../../text.js';

export class Settings<Name extends string> {
  /** The parts that have no name. */
  readonly plain: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(
    private readonly scheme: string,
    rest: string,
    names: readonly Name[],
  ) {
    for (const part of rest.split(',').filter(Boolean)) {
      const [, word, value = ''] = /^([\w-]+)=(.*)$/s.exec(part) ?? [];
      const name = word?.toLowerCase();
      if (name === undefined) this.plain.push(part);
      else if (!names.includes(name as Name))
        throw badInput(`${scheme}: has no option "${name}"${suggest(name, names)}`);
      else this.#values.set(name, [...this.all(name as Name), value]);
    }
  }

  all(name: Name): string[] {
    return this.#values.get(name) ?? [];
  }

  refuse(name: Name, value: string, wanted: string): never {
    throw badInput(`in ${this.scheme}:, ${name} must be ${wanted}, not "${value}"`);
  }

  text(name: Name, pattern = /./, wanted = 'something'): string | undefined {
    const [value, second] = this.all(name);
    if (second !== undefined) throw badInput(`in ${this.scheme}:, ${name} is given twice`);
    return value === undefined || pattern.test(value) ? value : this.refuse(name, value, wanted);
  }

  choice<T extends string>(name: Name, choices: readonly T[]): T | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    return (
      choices.find((choice) => choice === value.toLowerCase()) ??
      this.refuse(name, value, choices.join(' or '))
    );
  }

  integer(name: Name, least: number, most: number): number | undefined {
    const wanted = `a number from ${least} to ${most}`;
    const value = this.text(name, /^\d+$/, wanted);
    if (value === undefined) return undefined;
    return Number(value) >= least && Number(value) <= most
      ? Number(value)
      : this.refuse(name, value, wanted);
  }
}
