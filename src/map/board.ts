/** A map joined to a target. */
import type { Bank } from '../bank/bank.js';
import { type BankOptions, openTarget } from '../bank/open.js';
import { Pio } from '../bank/pio/pio.js';
import type { Target, Window } from '../bank/target.js';
import { badInput, closedError } from '../errors.js';
import { byName, findBlock } from './lookup.js';
import { members } from './members.js';
import { type BlockModel, extentOf, type RegisterMap, type RegisterModel } from './model.js';
import { Register } from './register.js';
import { MapSimulator } from './simulator.js';

export interface MapOptions extends Omit<BankOptions, 'window'> {
  /** The block that a target of one bank is. */
  readonly block?: string | undefined;
}

class Block {
  #pio: Pio | undefined;
  #registers: Record<string, Register | Register[]> | undefined;

  constructor(
    private readonly board: OpenBoard,
    readonly model: BlockModel,
  ) {}

  get bank(): Bank {
    return this.board.bankOf(this.model);
  }

  get pio(): Pio {
    return (this.#pio ??= new Pio(this.bank, this.model.pio));
  }

  get registers(): Record<string, Register | Register[]> {
    const { board, model } = this;
    return (this.#registers ??= members(model.registers, (register) =>
      board.register(model, register),
    ));
  }
}

/** Whether the target is one bank, and not a space in which blocks are found. */
export function isOneBank(target: Target): boolean {
  if (target.kind === 'dev') return (target.name ?? target.path) !== undefined;
  if (target.kind === 'mem') return target.window !== undefined;
  return target.kind !== 'file' && target.kind !== 'sim';
}

function chooseBlock(map: RegisterMap, target: Target, name?: string): BlockModel | undefined {
  if (name !== undefined) return findBlock(map, name);
  if (map.blocks.length <= 1) return map.blocks[0];
  if (!isOneBank(target)) return undefined;
  const namesake = 'name' in target ? byName(map.blocks, target.name ?? '') : undefined;
  if (namesake) return namesake;
  throw badInput(
    `the target is one bank, but the map has ${map.blocks.length} blocks; choose one with --block`,
  );
}

/** Each block's bank is opened on first use, so a map may name more than the board has. */
export class OpenBoard implements Disposable {
  /** The block that was chosen, or the only one. */
  readonly block: BlockModel | undefined;
  readonly #options: BankOptions;
  #banks: Map<BlockModel | undefined, Bank> | undefined = new Map();
  #blocks: Record<string, Block | Block[]> | undefined;

  constructor(
    readonly map: RegisterMap,
    readonly target: Target,
    options: MapOptions,
  ) {
    this.block = chooseBlock(map, target, options.block);
    const simulated = target.kind === 'sim' && !options.simulator;
    this.#options = simulated ? { ...options, simulator: new MapSimulator(map) } : options;
  }

  get blocks(): Record<string, Block | Block[]> {
    return (this.#blocks ??= members(this.map.blocks, (model) => new Block(this, model)));
  }

  checkReaches(block: BlockModel): void {
    if (!isOneBank(this.target) || block === this.block) return;
    throw badInput(
      `the target is the block ${this.block?.name ?? ''}, so it cannot reach ${block.name}`,
    );
  }

  #place(block: BlockModel | undefined): [Target, Window?] {
    const { target } = this;
    if (target.kind === 'i2c') return [{ addressBits: this.block?.addressBits, ...target }];
    if (!block || isOneBank(target)) return [target];
    const { simulator } = this.#options;
    if (simulator instanceof MapSimulator) return [target, simulator.windowOf(block)];
    if (block.addressing === 'register' && target.kind !== 'dev') {
      throw badInput(
        `the offsets of ${block.name} count registers, so it needs an i2c: or sim: target`,
      );
    }
    if (target.kind === 'dev') return [{ kind: 'dev', name: block.name }];
    // A saved dump may end with the last register, short of the block's full size.
    const size = (target.kind === 'file' && extentOf(block.registers)) || block.size;
    return [target, { address: block.address, size, name: block.name }];
  }

  /** Without a block, the bank is the whole target. */
  bankOf(block: BlockModel | undefined): Bank {
    if (!this.#banks) throw closedError(this.map.source);
    if (block) this.checkReaches(block);
    const key = isOneBank(this.target) ? undefined : block;

    let bank = this.#banks.get(key);
    if (!bank) {
      const [target, window] = this.#place(key);
      bank = openTarget(target, { ...this.#options, window });
      this.#banks.set(key, bank);
    }
    return bank;
  }

  /** Without a block, `offset` counts from the start of the whole target. */
  register(
    block: BlockModel | undefined,
    model: RegisterModel,
    path = `${block?.name ?? ''}.${model.name}`,
    offset = model.offset,
  ): Register {
    const endian = this.target.kind === 'i2c' ? this.target.endian : 'little';
    return new Register(model, path, () => this.bankOf(block), offset, endian);
  }

  /** Closes the banks. Each opens again on its next use. */
  release(): void {
    for (const bank of this.#banks?.values() ?? []) bank.close();
    this.#banks?.clear();
  }

  close(): void {
    this.release();
    this.#banks = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
