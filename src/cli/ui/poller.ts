/** Reads registers again and again, and outlasts the loss of a link or a bank. */
import type { Value } from '../../bank/types.js';
import { hasCode, messageOf, PioctlError } from '../../errors.js';
import { type Planned, planRead, runAll } from '../../map/accesses.js';
import type { OpenBoard } from '../../map/board.js';
import type { Register } from '../../map/register.js';
import type { Session } from '../session.js';
import type { Failure } from './protocol.js';
import { obstacleTo } from './views.js';

/** What has failed is left alone for this long. */
export const REST_MS = 1000;

type Results = Map<Register, Value | Failure>;

const isLinkFailure = (error: unknown): boolean =>
  error instanceof PioctlError && error.outcome !== undefined;

/** A register beyond the end of its bank, or of a width that it lacks, must not fail the batch of the others. */
function planIfItFits(register: Register, results: Results): Planned[] {
  const bank = register.bank();
  try {
    const read = planRead(register);
    bank.check(read.operation);
    return [read];
  } catch (error) {
    results.set(register, { failure: messageOf(error) });
    return [];
  }
}

export class Poller {
  /** How often the link or a bank has gone. */
  losses = 0;
  /** By a register's path; `''` is the link. */
  readonly #resting = new Map<string, Failure & { untilMs: number }>();

  constructor(
    private readonly session: Session,
    private readonly board: OpenBoard,
  ) {}

  /** Lets go of what an error has made useless, so that the next access opens it anew. Gives whether that was all. */
  #recover(error: unknown): boolean {
    const isLost = isLinkFailure(error) || hasCode(error, 'GONE', 'CLOSED');
    if (isLost) this.losses++;
    // An unbind shows in a mapping as a bus error. A simulation would lose its state.
    const { isDesign, isSimulated } = this.board.target;
    if (isLost) this.session.releaseBanks();
    else if (hasCode(error, 'IO_ERROR') && !isDesign && !isSimulated) this.board.release();
    return isLost;
  }

  /** For any access that is not a poll. */
  attempt<T>(work: () => T): T {
    try {
      this.session.reviveLinks(false);
      return work();
    } catch (error) {
      this.#recover(error);
      throw error;
    }
  }

  #restingFailure(path: string): Failure | undefined {
    const found = [path, '']
      .map((key) => this.#resting.get(key))
      .find((item) => item && item.untilMs > performance.now());
    return found && { failure: found.failure, isLost: found.isLost };
  }

  /** One batch, less each register that fails. */
  #readBank(registers: readonly Register[], results: Results): void {
    let left: Register[] = [];
    for (const register of registers) {
      const failure = this.#restingFailure(register.path);
      if (failure) results.set(register, failure);
      else left.push(register);
    }
    while (left.length > 0) {
      try {
        this.session.reviveLinks(false);
        const reads = left.flatMap((register) => planIfItFits(register, results));
        left = reads.map(({ register }) => register);
        runAll(reads).forEach((value, i) => results.set(left[i] as Register, value));
        return;
      } catch (error) {
        const isLost = this.#recover(error);
        const one = !isLost && error instanceof PioctlError ? left[error.index ?? -1] : undefined;
        const failure = { failure: messageOf(error), isLost: !one };
        for (const register of one ? [one] : left) {
          this.#resting.set(isLinkFailure(error) ? '' : register.path, {
            ...failure,
            untilMs: performance.now() + REST_MS,
          });
          results.set(register, failure);
        }
        left = one ? left.filter((item) => item !== one) : [];
      }
    }
  }

  /** No read that it makes has a side effect. */
  read(registers: readonly Register[]): (Value | Failure)[] {
    const results: Results = new Map();
    const banks = new Map<string, Register[]>();
    for (const register of registers) {
      const obstacle = obstacleTo(register);
      const block = register.path.replace(/\.?[^.]*$/, '');
      if (obstacle) results.set(register, { failure: `not polled: ${obstacle}` });
      else banks.set(block, [...(banks.get(block) ?? []), register]);
    }
    for (const group of banks.values()) this.#readBank(group, results);
    return registers.map((register) => results.get(register) as Value | Failure);
  }
}
