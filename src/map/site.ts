/**
 * One access, and all that lies at its address. The rule: an access with a side effect happens
 * only when the user asked for that very access.
 */
import type { Endian, Width } from '../bank/types.js';
import { swapBytes } from '../bank/values.js';
import { badInput } from '../errors.js';
import { bitMask } from '../numbers.js';
import { describeDoubts } from './doubts.js';
import type { BlockModel, RegisterModel } from './model.js';
import { bitsWhere, hasReadEffect, maskOf, type WriteRules, writeRules } from './rules.js';

/** A register that a range meets. `at` and `length` are in the offsets of that range. */
export interface Tenant {
  readonly path: string;
  readonly block: BlockModel;
  readonly model: RegisterModel;
  readonly at: number;
  readonly length: number;
}

export interface Placed extends Tenant {
  /** From the first byte of the access to the register's. */
  readonly shift: number;
  readonly endian: Endian;
}

/** How the user said it: by name; by offset, with bits; or by offset alone, which the map does not check. */
export type Spelling = 'name' | 'bits' | 'raw';

/** Why it is read: for its own sake; to test a condition; or on the way to something else. */
export type Purpose = 'read' | 'test' | 'survey';

/** What a read that takes something is part of, as a warning says it. */
export type Taking = 'reading' | 'testing' | 'polling';

export interface Policy {
  readonly strict: boolean;
  /** The map's file. */
  readonly source: string;
  warn(message: string): void;
  /** Unlike a doubt about the map, each loss is news. */
  warnOfLoss(message: string): void;
  announce(frame: BlockModel | undefined, tenants: readonly Tenant[]): void;
}

interface Surroundings {
  readonly name: string;
  readonly frame: BlockModel | undefined;
  readonly width: Width;
  readonly endian: Endian;
  readonly spelling: Spelling;
  /** It has the offset and the width of its one owner. */
  readonly isExact: boolean;
  /** The registers that it is for. They do not overlap. */
  readonly owners: readonly Placed[];
  /** Other registers in the same place, which the hardware may have selected instead. */
  readonly twins: readonly Placed[];
}

/** How to give some bits any value, and disturb no others. */
export interface Plan {
  /** The bits to read and write back. With none, there is no read. */
  readonly kept: bigint;
  /** The value of the bits that are neither named nor kept. */
  readonly rest: bigint;
  /** Set if a doubtful bit may be written as 1. It takes what was read, and warns if one was. */
  readonly review?: ((old: bigint) => void) | undefined;
}

const WHOLE = 'write the whole register';

/** Every mask here is in the bit order of the access itself. */
export class Site {
  readonly #plans = new Map<bigint, Plan>();
  readonly #all: bigint;
  #readActs: boolean | undefined;

  constructor(
    private readonly policy: Policy,
    private readonly here: Surroundings,
  ) {
    this.#all = bitMask(here.width);
  }

  #project({ model, shift, endian }: Placed, bits: bigint): bigint {
    const bytes = endian === 'big' ? BigInt(swapBytes(bits, model.width)) : bits;
    const moved = (bytes << BigInt(8 * shift)) & this.#all;
    return this.here.endian === 'big' ? BigInt(swapBytes(moved, this.here.width)) : moved;
  }

  #bits(tenants: readonly Placed[], rule: keyof WriteRules): bigint {
    return tenants.reduce(
      (bits, tenant) => bits | this.#project(tenant, writeRules(tenant.model)[rule]),
      0n,
    );
  }

  /** Bytes that the map has no register for are taken to be memory. */
  get #unmapped(): bigint {
    return this.here.owners.reduce(
      (bits, owner) => bits & ~this.#project(owner, bitMask(owner.model.width)),
      this.#all,
    );
  }

  #namesIn(tenants: readonly Placed[], mask: bigint): string {
    const names = tenants.flatMap((tenant) => {
      const { path, model } = tenant;
      const prefix = path === this.here.name ? '' : `${path}.`;
      const isHit = (bits: bigint): boolean => (this.#project(tenant, bits) & mask) !== 0n;
      if (prefix && !model.fields.length) return isHit(bitMask(model.width)) ? path : [];
      return model.fields.filter((field) => isHit(maskOf(field))).map(({ name }) => prefix + name);
    });
    return names.join(', ') || 'its other bits';
  }

  #selecting(): string {
    const [owner] = this.here.owners;
    return `if the hardware has ${owner?.path ?? 'another'} selected, say so with --selected ${owner?.path ?? 'NAME'}`;
  }

  /** Why a read for this purpose must not be made; undefined if it may. */
  readObstacle(purpose: Purpose): string | undefined {
    const { owners, twins, spelling, isExact, name } = this.here;
    if (purpose === 'read' && (spelling === 'raw' || isExact)) return undefined;
    const owner = owners.find(({ model }) => hasReadEffect(model));
    if (owner && !(purpose === 'test' && spelling === 'name')) {
      return `a read has side effects${owner.path === name && spelling === 'name' ? '' : ` on ${owner.path}`}`;
    }
    const twin = twins.find(({ model }) => hasReadEffect(model));
    return twin && `a read has side effects on ${twin.path}, which shares its place`;
  }

  /** A register that shares its place, if there is one. */
  get twin(): string | undefined {
    return this.here.twins[0]?.path;
  }

  /** Whether a read of it changes anything. */
  get readActs(): boolean {
    return (this.#readActs ??= this.readObstacle('survey') !== undefined);
  }

  #readCure(): string {
    const owner = this.here.owners.find(({ model }) => hasReadEffect(model));
    return owner ? `to read it on purpose, use "read ${owner.path}"` : this.#selecting();
  }

  /** `doing` completes "cannot …", as in "watch". */
  checkRead(purpose: Purpose, doing: string): void {
    const { name, spelling, frame, owners, twins } = this.here;
    const obstacle = this.readObstacle(purpose);
    if (obstacle) throw badInput(`cannot ${doing} ${name}: ${obstacle}; ${this.#readCure()}`);
    const onTwin = spelling === 'name' ? this.readObstacle('test') : undefined;
    if (onTwin) this.policy.warn(`${name}: ${onTwin}; ${this.#selecting()}`);
    const isAskew = spelling === 'raw' && !this.here.isExact;
    const hit = isAskew ? owners.find(({ model }) => hasReadEffect(model)) : undefined;
    if (hit) this.policy.warn(`this read of ${name} has side effects on ${hit.path}`);
    this.policy.announce(frame, [...owners, ...twins]);
  }

  /** Tells of those among some `unseen` bits that a read has taken for good. `values` is what it read. */
  warnOfLoss(taking: Taking, unseen: bigint, values: string): void {
    if (!unseen) return;
    const { name, owners } = this.here;
    let [cleared, popped] = [0n, 0n];
    for (const owner of owners) {
      const { model } = owner;
      let data = bitsWhere(model, ({ read }) => read === 'modify');
      // Whoever reads a FIFO's data does not miss the bit that says it is valid.
      if (taking === 'reading')
        for (const field of model.fields) if (field.width === 1) data &= ~maskOf(field);
      const flags = bitsWhere(model, ({ read }) => read === 'clear');
      cleared |= this.#project(owner, flags) & unseen;
      popped |= this.#project(owner, data) & unseen;
    }
    const lost = cleared | popped;
    if (!lost) return;
    const isOneValue = this.here.isExact && owners.every(({ model }) => !model.fields.length);
    const what = isOneValue ? 'its value' : this.#namesIn(owners, lost);
    const verb = popped ? 'dropped' : 'cleared';
    this.policy.warnOfLoss(`${taking} ${name} has read and ${verb} ${what}; it read ${values}`);
  }

  /** Those of `named` that a read gives back as they were written. */
  readBack(named: bigint): bigint {
    if (this.here.spelling === 'raw') return named;
    return named & (this.#bits(this.here.owners, 'readBack') | this.#unmapped);
  }

  #checkBystanders(named: bigint): void {
    const { name, owners, twins } = this.here;
    for (const tenant of [...owners, ...twins]) {
      const { actOnAny } = writeRules(tenant.model);
      const inside = this.#project(tenant, actOnAny);
      const countOf = (bits: bigint): number => bits.toString(2).replaceAll('0', '').length;
      if (!(inside & ~named) && countOf(inside) === countOf(actOnAny)) continue;
      const what = inside & ~named ? this.#namesIn([tenant], inside & ~named) : tenant.path;
      const cure = owners.includes(tenant) ? 'name that too' : this.#selecting();
      throw badInput(`any write to ${name} also changes ${what}; ${cure}, or ${WHOLE}`);
    }
  }

  #checkKeepable(others: bigint, kept: bigint): void {
    const { name, owners } = this.here;
    const refuse = (bits: bigint, cause: string, cure: string): never => {
      const what = this.#namesIn(owners, bits);
      throw badInput(
        `changing part of ${name} needs a read to keep ${what}, but ${cause}; ${cure}`,
      );
    };
    const lost = this.#bits(owners, 'lost') & others;
    const cure =
      `give a value for each of its fields, ${WHOLE}, or give the other fields their reset ` +
      'values with --reset-others (in the library, write(fields))';
    if (lost) {
      const loser = owners.find((owner) => this.#bits([owner], 'lost') & others) as Placed;
      const it = loser.path === name ? 'it' : loser.path;
      if (hasReadEffect(loser.model)) refuse(lost, `a read of ${it} has side effects`, cure);
      if (this.#bits([loser], 'separate') & lost)
        refuse(lost, `${it} does not read back what was written`, cure);
      refuse(lost, `${it} is write-only`, cure);
    }
    const obstacle = kept ? this.readObstacle('survey') : undefined;
    if (obstacle === undefined) return;
    const isOwn = owners.some(({ model }) => hasReadEffect(model));
    refuse(kept, obstacle, isOwn ? WHOLE : `${this.#selecting()}, or ${WHOLE}`);
  }

  #review(others: bigint, kept: bigint, rest: bigint): Plan['review'] {
    const { name, owners } = this.here;
    const { policy } = this;
    const onOne = this.#bits(owners, 'doubtOnOne') & others;
    const atRisk =
      (onOne & (kept | rest)) |
      (this.#bits(owners, 'doubtOnZero') & others & (kept | ~rest)) |
      (this.#bits(owners, 'doubtOnAny') & others);
    if (policy.strict && atRisk) {
      const what = this.#namesIn(owners, atRisk);
      throw badInput(
        `--strict refuses to change part of ${name}, since that also writes ${what}, ` +
          describeDoubts(owners, policy.source),
      );
    }
    if (!(onOne & atRisk)) return undefined;
    return (old) => {
      const ones = ((old & kept) | rest) & onOne;
      if (!ones) return;
      const what = this.#namesIn(owners, ones);
      policy.warn(
        `changing part of ${name} also wrote 1 to ${what}, ${describeDoubts(owners, policy.source)}`,
      );
    };
  }

  #plan(named: bigint, keeps: boolean): Plan {
    const { name, frame, owners, twins } = this.here;
    this.policy.announce(frame, [...owners, ...twins]);
    if (named === this.#all) return { kept: 0n, rest: 0n };
    if (named && !(named & ~this.#bits(owners, 'readOnly')))
      throw badInput(`those bits of ${name} are read-only`);
    this.#checkBystanders(named);

    const others = this.#all & ~named;
    // Where the owner says nothing of a bit, a twin's word counts.
    const firm = (this.#bits(owners, 'writable') | this.#unmapped) & others;
    const [one, zero] = [this.#bits(twins, 'actOnOne'), this.#bits(twins, 'actOnZero')];
    const idle = this.#bits(owners, 'idle');
    const wanted = keeps ? (this.#bits(owners, 'kept') | this.#unmapped) & others : 0n;
    if (keeps) this.#checkKeepable(others, wanted & firm);

    const clash = firm & ((wanted & (one | zero)) | (idle & one) | (~idle & zero));
    const torn = clash | (one & zero & others);
    if (torn) {
      throw badInput(
        `changing part of ${name} may also act on ${this.#namesIn(twins, torn)}, which shares ` +
          `its place; ${this.#selecting()}, or ${WHOLE}`,
      );
    }
    const kept = this.readActs ? 0n : wanted & ~one & ~zero;
    const rest = ((idle & ~one) | zero) & others & ~kept;
    return { kept, rest, review: this.#review(others, kept, rest) };
  }

  /** The bits that are not named take their idle values, so nothing is read. */
  planWrite(named: bigint): Plan {
    return this.#remember(~named, () => this.#plan(named, false));
  }

  /** The bits that are not named stay as they are. */
  planChange(named: bigint): Plan {
    return this.#remember(named, () => this.#plan(named, true));
  }

  #remember(key: bigint, make: () => Plan): Plan {
    let plan = this.#plans.get(key);
    if (!plan) this.#plans.set(key, (plan = make()));
    return plan;
  }
}
