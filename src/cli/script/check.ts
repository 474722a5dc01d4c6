/** Checks a script's steps against their devices, before any of them runs. */
import { toStep } from '../../bank/check.js';
import type { BankInfo } from '../../bank/types.js';
import { hasCode } from '../../errors.js';
import type { Action } from '../command.js';
import { distinct, type Step } from './load.js';
import { type Problem, problemAt } from './outline.js';

/** A bank that an earlier step will add is checked against what that step says of it. */
class Forecast {
  readonly #coming = new Map<string, BankInfo>();
  #othersMayCome = false;

  #unlessComing(check: () => void, instead: (bank: BankInfo) => void): void {
    try {
      check();
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
      const path = error.path ?? '';
      const bank = this.#coming.get(path.split(/[/\\]/).at(-1) ?? '');
      if (bank) instead(bank);
      else if (!this.#othersMayCome || path.includes('pioctl')) throw error;
    }
  }

  check(action: Action): void {
    for (const { register, operation } of action.accesses ?? []) {
      this.#unlessComing(
        () => register.bank().check(operation),
        (bank) => void toStep(bank, operation),
      );
    }
    this.#unlessComing(
      () => action.check?.(),
      (bank) => action.checkAgainst?.(bank),
    );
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
