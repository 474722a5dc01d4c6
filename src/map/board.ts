/** A map joined to a target. */
import type { Bank } from '../bank/bank.js';
import { type BankOptions, checkOpening, openTarget } from '../bank/open.js';
import { Pio } from '../bank/pio/pio.js';
import type { Target } from '../bank/target.js';
import { parseTarget } from '../bank/targets/index.js';
import { badInput, closedError } from '../errors.js';
import { type Frame, Gate, type GateOptions } from './gate.js';
import { compareId, targetOfId } from './id-check.js';
import { byName, findBlock, mustFind } from './lookup.js';
import { members } from './members.js';
import { type BlockModel, extentOf, type RegisterMap, type RegisterModel } from './model.js';
import { openPorts } from './ports.js';
import { type Place, Register } from './register.js';
import { MapSimulator } from './simulator.js';
import { systemIdsOf } from './system-id.js';

export interface MapOptions extends Omit<BankOptions, 'window'>, GateOptions {
  /** The block that a target of one bank is. */
  readonly block?: string | undefined;
  /** Before the first write, compare the board's system ID with the map's. */
  readonly checkId?: boolean | undefined;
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

function chooseBlock(map: RegisterMap, target: Target, name?: string): BlockModel | undefined {
  if (name !== undefined) return findBlock(map, name);
  if (map.blocks.length <= 1) return map.blocks[0];
  if (target.layout !== 'bank') return undefined;
  const namesake = byName(map.blocks, target.name ?? '');
  if (namesake) return namesake;
  throw badInput(
    `the target is one bank, but the map has ${map.blocks.length} blocks; choose one with --block`,
  );
}

/** Each block's bank is opened on first use, so a map may name more than the board has. */
export class OpenBoard implements Disposable {
  /** The block that was chosen, or the only one. */
  readonly block: BlockModel | undefined;
  readonly isBlockStated: boolean;
  readonly gate: Gate;
  readonly #options: MapOptions;
  #isIdDue: boolean;
  #banks: Map<Frame, Bank> | undefined = new Map();
  #ports: ReturnType<typeof openPorts>;
  #blocks: Record<string, Block | Block[]> | undefined;

  constructor(
    readonly map: RegisterMap,
    readonly target: Target,
    options: MapOptions,
  ) {
    checkOpening(target, options);
    this.block = chooseBlock(map, target, options.block);
    this.isBlockStated = options.block !== undefined;
    this.gate = new Gate(map, target, options, this.block);
    const simulator = options.simulator ?? (target.isSimulated ? new MapSimulator(map) : undefined);
    this.#options = { ...options, simulator };
    this.#isIdDue = options.checkId === true && options.readOnly !== true;
    if (!this.#isIdDue) return;
    const ids = systemIdsOf(map);
    for (const { block } of ids) targetOfId(this, block);
    if (!ids.length)
      this.gate.warn(`${map.source || 'the map'} knows no system ID, so none is checked`);
  }

  get blocks(): Record<string, Block | Block[]> {
    return (this.#blocks ??= members(this.map.blocks, (model) => new Block(this, model)));
  }

  get via(): string | undefined {
    return this.#options.via;
  }

  checkReaches(block: BlockModel): void {
    const { layout } = this.target;
    if (layout === 'bank' && block !== this.block) {
      throw badInput(
        `the target is the block ${this.block?.name ?? ''}, so it cannot reach ${block.name}`,
      );
    }
    if (layout === 'bank' && block.spi !== undefined && block.address !== 0n)
      throw badInput(
        `${block.name} is a whole SPI chip, so its address would not be sent; add that to its registers' offsets`,
      );
    if (block.unplaced !== undefined && (layout === 'space' || layout === 'windows'))
      throw badInput(`${block.name} cannot be reached by its address: ${block.unplaced}`);
    if (block.space !== undefined && layout === 'windows') {
      throw badInput(
        `the address of ${block.name} is an offset in ${block.space}, and no physical address; ` +
          'use a pci: target',
      );
    }
  }

  #open(block: Frame): Bank {
    const { target } = this;
    const options = { ...this.#options, facts: block ?? this.block, window: undefined };
    if (!block) return openTarget(target, options);
    if (target.layout === 'names')
      return openTarget(parseTarget(`${target.scheme}:${block.name}`), options);
    if (options.simulator instanceof MapSimulator)
      return openTarget(target, { ...options, window: options.simulator.windowOf(block) });
    const { name, address, size, addressing, registers } = block;
    if (addressing === 'register')
      throw badInput(
        `the offsets of ${name} count registers, so it needs an i2c:, spi: or sim: target`,
      );
    const window = { name, address, size, leastSize: extentOf(registers) || size };
    return openTarget(target, { ...options, window });
  }

  /** Without a block, the bank is the whole target. */
  bankOf(block: Frame): Bank {
    if (!this.#banks) throw closedError(this.map.source);
    if (block) this.checkReaches(block);
    const key = this.target.layout === 'bank' ? undefined : block;
    let bank = this.#banks.get(key);
    if (!bank) this.#banks.set(key, (bank = this.#open(key)));
    return bank;
  }

  /** Call it before any write that does not go through a register. */
  beforeWrite(): void {
    if (!this.#isIdDue) return;
    this.checkId();
    this.#isIdDue = false;
  }

  /** Throws `MISMATCH` if the board holds another design. Gives the blocks that it compared. */
  checkId(): string[] {
    return systemIdsOf(this.map).map((id) => {
      const target = targetOfId(this, id.block);
      if (target === this.target) compareId(this, id);
      else {
        const wider = new OpenBoard(this.map, target, { ...this.#options, readOnly: true });
        try {
          compareId(wider, id);
        } finally {
          wider.close();
        }
      }
      return id.block.name;
    });
  }

  /** A register anywhere in a frame. */
  place(
    frame: Frame,
    model: RegisterModel,
    where: Pick<Place, 'path' | 'offset' | 'site'>,
  ): Register {
    return new Register(model, {
      ...where,
      endian: this.target.endian,
      bank: () => this.bankOf(frame),
      beforeWrite: () => this.beforeWrite(),
    });
  }

  /** A register of the map, by its name. */
  register(block: BlockModel, model: RegisterModel): Register {
    const { name, offset, width } = model;
    return this.place(block, model, {
      path: `${block.name}.${name}`,
      offset,
      site: () => this.gate.site(block, offset, width, 'name', { block, model }),
    });
  }

  /** One of a simulated design's other ports. */
  port(name: string): Register | undefined {
    const ports = (this.#ports ??= openPorts(this.bankOf(undefined)));
    if (!ports) return undefined;
    const { block, bank } = ports;
    const model = mustFind(block.registers, name, 'the design', 'port');
    return new Register(model, {
      path: `${block.name}.${model.name}`,
      offset: model.offset,
      endian: 'little',
      bank: () => bank,
      site: () => this.gate.site(block, model.offset, model.width, 'name', { block, model }),
      beforeWrite: () => undefined,
    });
  }

  /** Closes the banks. Each opens again on its next use, and may then be of another design. */
  release(): void {
    this.#isIdDue = this.#options.checkId === true;
    for (const bank of this.#banks?.values() ?? []) bank.close();
    this.#banks?.clear();
    this.#ports = undefined;
  }

  close(): void {
    this.release();
    this.#banks = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
