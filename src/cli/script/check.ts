/** Checks a script's steps against their devices, before any of them runs. */
import { toStep } from '../../bank/check.js';
import type { BankInfo } from '../../bank/types.js';
import { badInput, hasCode } from '../../errors.js';
import type { Action } from '../command.js';
import { distinct, type Step } from './load.js';
import { type Problem, problemAt } from './outline.js';

const nameIn = (path: string): string => path.split(/[/\\]/).at(-1) ?? '';

/** A bank that an earlier step will add is checked against what that step says of it. */
class Forecast {
  /** Undefined for a bank that an earlier step takes away. */
  readonly #coming = new Map<string, BankInfo | undefined>();
  #othersMayCome = false;

  /** Only the driver's banks, which say whether they can be mapped, come and go. */
  #isReplaced({ name, mappable }: BankInfo): boolean {
    return mappable !== undefined && this.#coming.has(name);
  }

  /** `check` gives the bank that it used, if it knows. */
  #unlessComing(check: () => BankInfo | undefined, instead: (bank: BankInfo) => void): void {
    let path;
    try {
      const used = check();
      if (!used || !this.#isReplaced(used)) return;
      path = used.name;
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
      path = error.path ?? '';
      const isKnown = this.#coming.has(nameIn(path));
      if (!isKnown && (!this.#othersMayCome || path.includes('pioctl'))) throw error;
      if (!isKnown) return;
    }
    const bank = this.#coming.get(nameIn(path));
    if (!bank) throw badInput(`an earlier line takes the bank ${nameIn(path)} away`);
    instead(bank);
  }

  check(action: Action): void {
    for (const { register, operation } of action.accesses ?? []) {
      const checkPresent = (): BankInfo => {
        const bank = register.bank();
        if (!this.#isReplaced(bank.info)) bank.check(operation);
        return bank.info;
      };
      this.#unlessComing(checkPresent, (bank) => void toStep(bank, operation));
    }
    this.#unlessComing(
      () => {
        action.check?.();
        return undefined;
      },
      (bank) => action.checkAgainst?.(bank),
    );
    for (const name of action.adds?.replaces ?? []) this.#coming.set(name, undefined);
    for (const bank of action.adds?.banks ?? []) this.#coming.set(bank.name, bank);
    this.#othersMayCome ||= action.adds?.others ?? false;
  }
}

export function checkSteps(steps: readonly Step[]): Problem[] {
  const forecast = new Forecast();
  const wrong = new Set<string>();
  const problems = steps.flatMap((step) => {
    const place = `${step.file}:${step.line}`;
    try {
      if (step.action && !wrong.has(place)) forecast.check(step.action);
      return [];
    } catch (error) {
      wrong.add(place);
      return [problemAt(step, error)];
    }
  });
  return distinct(problems);
}
