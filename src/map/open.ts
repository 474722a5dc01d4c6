import { BANK_OPTIONS } from '../bank/open.js';
import { parseTarget } from '../bank/targets/index.js';
import type { Value, Width } from '../bank/types.js';
import { checkOptions, describeType } from '../options.js';
import { checkAll } from './accesses.js';
import { parseValue, planWrites, type WriteOptions } from './assignments.js';
import { type MapOptions, OpenBoard } from './board.js';
import { parseComparisons } from './comparison.js';
import { Conditions } from './conditions.js';
import { decodeField, encodeField, type FieldInput } from './field-values.js';
import { checkIsMap, type RegisterMap } from './model.js';
import { labelOf, planReading, runReading } from './references.js';
import { checkWaitOptions, type WaitOptions } from './register.js';
import { Scope } from './scope.js';
import type { MapSpec } from './spec.js';
import type { Board } from './typed.js';

export interface ReferenceOptions {
  /** The width of an access by offset. */
  readonly width?: Width;
}

/** A board by the command line's references, such as `uart.ctrl.mode` and `0x10:7:4`. */
export interface ByReference {
  /** Throws `MISMATCH` unless the board's system ID is the map's. Gives the blocks that it compared. */
  checkId(): string[];
  /** One read. A signed field can be negative. */
  read(reference: string, options?: ReferenceOptions): Value;
  /** As the `write` command: consecutive parts of a register share one write. */
  write(
    values: Readonly<Record<string, FieldInput>>,
    options?: ReferenceOptions & WriteOptions,
  ): void;
  /** Throws `MISMATCH` unless each condition holds, as in `adc.vin.code=3.1V..3.5V`. */
  expect(conditions: string | readonly string[], options?: ReferenceOptions): void;
  /** Blocks until all the conditions hold together. */
  poll(conditions: string | readonly string[], options?: ReferenceOptions & WaitOptions): void;
  waitFor(
    conditions: string | readonly string[],
    options?: ReferenceOptions & WaitOptions,
  ): Promise<void>;
}

class ReferableBoard extends OpenBoard implements ByReference {
  readonly #scope = new Scope(this);

  read(text: string, options: ReferenceOptions = {}): Value {
    checkOptions(options, ['width']);
    const reference = this.#scope.resolve(text, options.width);
    const [value = 0] = runReading([reference], planReading([reference], 'read'));
    return decodeField(reference.field, value);
  }

  write(
    values: Readonly<Record<string, FieldInput>>,
    options: ReferenceOptions & WriteOptions = {},
  ): void {
    if (describeType(values) !== 'an object')
      throw new TypeError(`write takes { REF: VALUE }, not ${describeType(values)}`);
    checkOptions(options, ['width', 'verify', 'resetOthers']);
    const assignments = Object.entries(values).map(([text, value]) => {
      const reference = this.#scope.resolve(text, options.width);
      const bits =
        typeof value === 'string'
          ? parseValue(reference, value)
          : encodeField(reference.field, labelOf(reference), value);
      return { ...reference, bits };
    });
    const writes = planWrites(assignments, options);
    checkAll(writes.accesses);
    writes.run();
  }

  #conditions(
    texts: string | readonly string[],
    options: ReferenceOptions,
    doing: string,
  ): Conditions {
    checkOptions(options, ['width']);
    const words = [texts].flat();
    if (!words.every((word) => typeof word === 'string'))
      throw new TypeError("a condition is a string, like 'uart.status.level>=4'");
    const conditions = new Conditions(parseComparisons(this.#scope, words, options.width), doing);
    checkAll(conditions.reads);
    return conditions;
  }

  expect(conditions: string | readonly string[], options: ReferenceOptions = {}): void {
    this.#conditions(conditions, options, 'test').expect();
  }

  poll(conditions: string | readonly string[], options: ReferenceOptions & WaitOptions = {}): void {
    this.#conditions(conditions, options, 'poll').poll(checkWaitOptions(options).timeoutMs);
  }

  async waitFor(
    conditions: string | readonly string[],
    options: ReferenceOptions & WaitOptions = {},
  ): Promise<void> {
    const { timeoutMs, signal } = checkWaitOptions(options);
    await this.#conditions(conditions, options, 'poll').waitFor(timeoutMs, signal);
  }
}

const MAP_OPTIONS = [...BANK_OPTIONS, 'block', 'selected', 'strict', 'onWarning', 'checkId'];

export function openMap<S extends MapSpec>(
  map: RegisterMap<S>,
  target: string,
  options: MapOptions = {},
): Board<S> & ByReference {
  checkIsMap(map, 'openMap');
  checkOptions(options, MAP_OPTIONS);
  const board = new ReferableBoard(map, parseTarget(target), options);
  if (board.target.layout === 'bank') board.bankOf(board.block);
  return board as unknown as Board<S> & ByReference;
}
