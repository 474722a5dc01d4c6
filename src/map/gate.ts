/**
 * Knows which registers any range of offsets meets, whatever their blocks, widths and names. Every
 * access that is made with a map is planned here.
 */
import type { Target } from '../bank/target.js';
import type { Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { hex } from '../numbers.js';
import { Intervals } from './intervals.js';
import { lookUp } from './lookup.js';
import type { BlockModel, RegisterMap, RegisterModel } from './model.js';
import { hasReadEffect, hasWriteEffect, writableBits } from './rules.js';
import { type Placed, type Policy, Site, type Spelling, type Tenant } from './site.js';

export interface GateOptions {
  /** Where registers or blocks share a place: those that the hardware has selected now. */
  readonly selected?: readonly string[] | undefined;
  /** Refuse a write that a doubtful map may get wrong. */
  readonly strict?: boolean | undefined;
  /** Gets each warning about a register once, when an access touches it; and each loss of a flag. */
  readonly onWarning?: ((message: string) => void) | undefined;
  /** @internal Gets the losses in its place. */
  readonly onLoss?: ((message: string) => void) | undefined;
}

/** The block that offsets count from; or the whole target, whose offsets are addresses. */
export type Frame = BlockModel | undefined;

const overlap = (a: Tenant, b: Tenant): boolean => a.at < b.at + b.length && b.at < a.at + a.length;

export class Gate implements Policy {
  readonly strict: boolean;
  readonly source: string;
  readonly #onWarning: GateOptions['onWarning'];
  readonly #onLoss: GateOptions['onWarning'];
  readonly #warned = new Set<string>();
  /** The names of blocks, and the paths of registers. */
  readonly #selected: ReadonlySet<string>;
  #blocks: Intervals<BlockModel> | undefined;
  readonly #registers = new Map<BlockModel, Intervals<RegisterModel>>();

  constructor(
    private readonly map: RegisterMap,
    private readonly target: Target,
    options: GateOptions,
    implied?: BlockModel,
  ) {
    const { selected = [], strict = false, onWarning, onLoss = onWarning } = options;
    if (!Array.isArray(selected)) throw new TypeError('selected is an array of names');
    this.#selected = new Set(
      selected.map((name: string) => {
        const { block, register, field } = lookUp(map, name, implied);
        if (field) throw badInput(`${name} is a field; select a register or a block`);
        return register ? `${block.name}.${register.name}` : block.name;
      }),
    );
    this.strict = strict;
    this.source = map.source;
    this.#onWarning = onWarning;
    this.#onLoss = onLoss;
  }

  warn(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    this.#onWarning?.(message);
  }

  warnOfLoss(message: string): void {
    this.#onLoss?.(message);
  }

  /** Whether the offsets there count registers, and not bytes. */
  countsRegisters(frame: Frame): boolean {
    return this.target.addressing === 'register' || frame?.addressing === 'register';
  }

  /** How many of its block's offsets a register takes. */
  lengthOf(block: BlockModel, { width }: RegisterModel): number {
    return this.countsRegisters(block) ? 1 : width / 8;
  }

  /** Whether two blocks whose addresses overlap are really in one place. */
  #meet(frame: Frame, other: BlockModel): boolean {
    const { layout, isSimulated } = this.target;
    const goesByAddress = layout === 'space' || layout === 'windows';
    if (frame === other) return true;
    if (frame?.unplaced !== undefined) return false;
    if (goesByAddress && !isSimulated) return other.addressing !== 'register';
    if (frame?.addressing !== other.addressing) return false;
    if (frame?.alternate === true || other.alternate === true) return true;
    // Each chip has its own offsets; and blocks that are found by name need state no address.
    return !other.addressing && (goesByAddress || frame?.address !== 0n || other.address !== 0n);
  }

  #tenantsOf(block: BlockModel, frame: Frame, offset: number, length: number): Tenant[] {
    const index =
      this.#registers.get(block) ??
      new Intervals(block.registers, (item) => [
        item.offset,
        item.offset + this.lengthOf(block, item),
      ]);
    this.#registers.set(block, index);

    const base = Number(block.address - (frame?.address ?? 0n));
    return index.overlapping(offset - base, offset - base + length).map((model) => ({
      path: `${block.name}.${model.name}`,
      block,
      model,
      at: base + model.offset,
      length: this.lengthOf(block, model),
    }));
  }

  /** The registers that `length` offsets meet, less those that a selected one has displaced. */
  tenants(frame: Frame, offset: number, length: number): Tenant[] {
    this.#blocks ??= new Intervals(this.map.blocks, ({ address, size }) => [
      address,
      address + BigInt(size),
    ]);
    const start = (frame?.address ?? 0n) + BigInt(offset);
    const blocks = this.#blocks
      .overlapping(start, start + BigInt(length))
      .filter((block) => this.#meet(frame, block));
    const all = blocks.flatMap((block) => this.#tenantsOf(block, frame, offset, length));
    if (this.#selected.size === 0) return all;

    const chosen = all.filter(({ path }) => this.#selected.has(path));
    const chosenBlocks = blocks.filter(({ name }) => this.#selected.has(name));
    const covers = (
      { address, size }: BlockModel,
      { block, model, length: bytes }: Tenant,
    ): boolean => {
      const at = block.address + BigInt(model.offset);
      return address <= at && at + BigInt(bytes) <= address + BigInt(size);
    };
    const isDisplaced = (tenant: Tenant): boolean =>
      chosen.some((other) => overlap(other, tenant)) ||
      (!chosenBlocks.includes(tenant.block) && chosenBlocks.some((block) => covers(block, tenant)));
    return all.filter((tenant) => chosen.includes(tenant) || !isDisplaced(tenant));
  }

  /** The register that an offset means. Of several, it is one that can be written. */
  registerAt(frame: Frame, offset: number, width?: Width): Tenant | undefined {
    const here = this.tenants(frame, offset, 1).filter(
      ({ at, model }) => at === offset && model.width === (width ?? model.width),
    );
    const own = here.filter(({ block }) => block === frame);
    const choices = own.length ? own : here;
    return choices.find(({ model }) => writableBits(model)) ?? choices[0];
  }

  /** One access. `meant` is the register that it is for, if it is for one. */
  site(
    frame: Frame,
    offset: number,
    width: Width,
    spelling: Spelling,
    meant?: Pick<Tenant, 'block' | 'model'>,
  ): Site {
    // A chip that counts registers runs on into the next when an access is wider than one.
    const unit = this.countsRegisters(frame)
      ? ((meant ?? this.registerAt(frame, offset))?.model.width ?? width) / 8
      : 1;
    const length = Math.ceil(width / 8 / unit);
    const place = (tenant: Tenant): Placed => ({
      ...tenant,
      shift: (tenant.at - offset) * unit,
      endian: tenant.model.endian ?? this.target.endian,
    });

    const [owners, twins]: [Tenant[], Tenant[]] = [[], []];
    if (meant) {
      const path = `${meant.block.name}.${meant.model.name}`;
      owners.push({ ...meant, path, at: offset, length });
    }
    const others = this.tenants(frame, offset, length).filter(
      ({ path }) => path !== owners[0]?.path,
    );
    const rank = ({ block, model }: Tenant): number =>
      (block === frame ? 0 : 2) + (writableBits(model) ? 0 : 1);
    for (const tenant of others.length > 1 ? others.sort((a, b) => rank(a) - rank(b)) : others) {
      (owners.some((owner) => overlap(owner, tenant)) ? twins : owners).push(tenant);
    }
    return new Site(this, {
      name: meant && spelling !== 'raw' ? (owners[0]?.path ?? '') : hex(offset),
      frame,
      width,
      endian: meant?.model.endian ?? this.target.endian,
      spelling,
      isExact: meant !== undefined,
      owners: owners.map(place),
      twins: twins.map(place),
    });
  }

  /**
   * For a run of accesses, such as a dump or a load, of which the user asked for no single one.
   * `cure` says what to do instead.
   */
  checkRange(
    kind: 'read' | 'write',
    frame: Frame,
    offset: number,
    length: number,
    cure: string,
  ): void {
    const tenants = this.tenants(frame, offset, length);
    const acts = kind === 'read' ? hasReadEffect : hasWriteEffect;
    const hit = tenants.find(({ model }) => acts(model));
    if (hit) {
      const verb = kind === 'read' ? 'reading' : 'writing';
      throw badInput(`${verb} ${hit.path}, at ${hex(hit.at)}, has side effects; ${cure}`);
    }
    this.announce(frame, tenants);
  }

  announce(frame: Frame, tenants: readonly Tenant[]): void {
    if (!this.#onWarning) return;
    const parts = tenants.flatMap(({ block, model }) => [block, model, ...model.fields]);
    for (const part of [frame, ...parts])
      for (const text of [...(part?.warnings ?? []), ...(part?.slips ?? [])]) this.warn(text);
  }
}
