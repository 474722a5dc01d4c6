/** Writes a snapshot's plain read-write bits back. */
import { badInput, hasCode } from '../errors.js';
import { bitMask } from '../numbers.js';
import { checkOptions } from '../options.js';
import { type Behaviour, describeBehaviour, readHasEffect } from './access.js';
import { checkAll, checkReadBack, type Planned, runAll } from './accesses.js';
import { OpenBoard } from './board.js';
import { byName, type Found, lookUp } from './lookup.js';
import type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './model.js';
import type { Bits } from './register.js';
import { bitsWhere, hasReadEffect, isReadable, maskOf, writableBits } from './rules.js';
import type { Snapshot } from './snapshot.js';

export interface RestoreOptions {
  /** The blocks, registers and fields to restore, in this order. The default is all, in the map's. */
  readonly names?: readonly string[] | undefined;
  /** Check and plan, but touch nothing. */
  readonly dryRun?: boolean | undefined;
  /** Read the registers back when all are written, and throw `MISMATCH` on a difference. */
  readonly verify?: boolean | undefined;
}

export interface Restoration {
  /** One for each register, in order. It is read first if it has other bits to keep. */
  readonly writes: readonly (Bits & { path: string; width: number; readsFirst: boolean })[];
  /** Registers and fields. */
  readonly leftOut: readonly { path: string; reason: string }[];
}

interface Chosen {
  readonly block: BlockModel;
  readonly register: RegisterModel;
  /** The bits that the user asked for. */
  wanted: bigint;
}

type Leave = (path: string, reason: string) => void;

const isPlain = ({ read, write }: Behaviour): boolean => read === 'plain' && write === 'store';

function whyNotPlain(bits: Behaviour): string | undefined {
  if (isPlain(bits)) return undefined;
  if (readHasEffect(bits)) return 'a read has side effects';
  if (bits.write === 'ignore') return 'read-only';
  if (bits.write !== 'store') return `a write has side effects (${describeBehaviour(bits)})`;
  return bits.read === 'none' ? 'write-only' : 'it does not read back what was written';
}

function choose({ map }: Snapshot, names: readonly string[]): Map<string, Chosen> {
  const only = map.blocks.length === 1 ? map.blocks[0] : undefined;
  const found: Found[] = names.length
    ? names.map((name) => lookUp(map, name, only))
    : map.blocks.map((block) => ({ block }));
  const chosen = new Map<string, Chosen>();
  for (const { block, register: one, field } of found) {
    for (const register of one ? [one] : block.registers) {
      const path = `${block.name}.${register.name}`;
      const item = chosen.get(path) ?? { block, register, wanted: 0n };
      item.wanted |= field ? maskOf(field) : bitMask(register.width);
      chosen.set(path, item);
    }
  }
  return chosen;
}

/** Throws the reason if no bit of the register can be restored on this board. */
function findOnBoard(board: OpenBoard, saved: Chosen): [BlockModel, RegisterModel] {
  const block = byName(board.map.blocks, saved.block.name);
  const model = block && byName(block.registers, saved.register.name);
  if (!block || !model) throw badInput('the map has no such register');
  board.checkReaches(block);
  if (model.width !== saved.register.width)
    throw badInput(
      `it has ${model.width} bits in the map, but ${saved.register.width} in the snapshot`,
    );
  if (!writableBits(model)) throw badInput('read-only');

  // Any write to the register gives a doubtful bit a value, and neither value is known to be safe.
  const doubted = [model, ...model.fields].find(({ doubt }) => doubt);
  if (doubted?.doubt) {
    const { access, reason } = doubted.doubt;
    const what = doubted === model ? 'it' : `its field ${doubted.name}`;
    throw badInput(`${what} may be ${access}: ${reason}; settle that with a patch, and give -m`);
  }
  const path = `${block.name}.${model.name}`;
  const others = board.gate
    .tenants(block, model.offset, board.gate.lengthOf(block, model))
    .filter((tenant) => tenant.path !== path);
  if (others.length === 0) return [block, model];
  throw badInput(
    `it shares its place with ${others.map((tenant) => tenant.path).join(', ')}; ` +
      `if the hardware has it selected, say so with --selected ${path}`,
  );
}

/** The bits that are plain in the board's map, and that meant the same in the snapshot's. */
function plainBits(
  model: RegisterModel,
  { register: saved, wanted }: Chosen,
  unknown: bigint,
  leave: Leave,
): bigint {
  const unsafe = bitsWhere(model, (bits) => !isPlain(bits));
  const whyNot = (field: FieldModel): string | undefined => {
    const old = saved.fields.length
      ? byName(saved.fields, field.name)
      : { ...field, ...saved, width: field.width };
    if (!isPlain(field)) return whyNotPlain(field);
    if (!old) return 'the snapshot has no such field';
    if (maskOf(old) !== maskOf(field)) return 'it has other bits in the snapshot';
    if (old.read !== 'plain') return 'the snapshot does not have what was written';
    if (maskOf(field) & unknown) return 'its value is not known';
    return maskOf(field) & unsafe ? 'it overlaps a field that is not plain' : undefined;
  };

  let mask = 0n;
  for (const field of model.fields.filter((item) => maskOf(item) & wanted)) {
    const reason = whyNot(field);
    if (reason === undefined) mask |= maskOf(field);
    else leave(`.${field.name}`, reason);
  }
  const gone = model.fields.length
    ? saved.fields.filter(({ name }) => !byName(model.fields, name))
    : [];
  for (const field of gone.filter((item) => maskOf(item) & wanted))
    leave(`.${field.name}`, 'the map has no such field');

  // Bits in no field are the register's own.
  const inFields = [...model.fields, ...(model.fields.length ? saved.fields : [])].reduce(
    (bits, field) => bits | maskOf(field),
    0n,
  );
  const loose = bitsWhere(saved, isPlain) & ~unsafe & ~inFields & ~unknown;
  if (model.fields.length) return (mask ? mask | loose : 0n) & wanted;
  if (!(loose & wanted))
    leave(
      '',
      whyNotPlain(model) ??
        (unknown ? 'its value is not known' : 'it is not plain in the snapshot'),
    );
  return loose & wanted;
}

function planVerification(writes: readonly (Planned & Bits)[]): () => void {
  const reads = writes.map(({ register }) => register.planRead('survey', '--verify'));
  return () => {
    const values = runAll(reads);
    writes.forEach((write, i) => checkReadBack(write, values[i] ?? 0));
  };
}

/** Touches nothing until `run`. Registers are found by name, and the board's map has the last word. */
export function planRestore(
  board: OpenBoard,
  snapshot: Snapshot,
  { names = [], verify }: RestoreOptions,
): Restoration & { readonly accesses: readonly Planned[]; run(): void } {
  const accesses: (Planned & Bits)[] = [];
  const leftOut: Restoration['leftOut'][number][] = [];
  for (const [path, saved] of choose(snapshot, names)) {
    const leave: Leave = (part, reason) => leftOut.push({ path: path + part, reason });
    const value = snapshot.values.get(path);
    if (value === undefined) {
      if (!isReadable(saved.register)) leave('', 'write-only');
      else if (hasReadEffect(saved.register)) leave('', 'a read has side effects');
      else leave('', 'it is not in the snapshot');
      continue;
    }
    try {
      const [block, model] = findOnBoard(board, saved);
      const mask = plainBits(model, saved, snapshot.unknown?.get(path) ?? 0n, leave);
      const bits = { mask, value: value & mask };
      if (mask) accesses.push({ ...board.register(block, model).planChange(bits), ...bits });
    } catch (error) {
      if (!hasCode(error, 'BAD_INPUT')) throw error;
      leave('', error.message);
    }
  }
  if (accesses.length === 0) {
    const reasons = leftOut.map(({ path, reason }) => `\n  ${path}: ${reason}`);
    throw badInput(`there is nothing to restore${reasons.join('')}`);
  }

  const check = verify ? planVerification(accesses) : undefined;
  const writes = accesses.map(({ register: { path, model }, operation, mask, value }) => {
    return { path, width: model.width, mask, value, readsFirst: operation.op === 'modify' };
  });
  const run = (): void => {
    runAll(accesses);
    check?.();
  };
  return { writes, leftOut, accesses, run };
}

/** Writes back the plain read-write fields. Every write is checked before the first is made. */
export function restoreSnapshot(
  board: { readonly map: RegisterMap },
  snapshot: Snapshot,
  options: RestoreOptions = {},
): Restoration {
  if (!(board instanceof OpenBoard))
    throw new TypeError('restoreSnapshot takes a board from openMap');
  if (!(snapshot as Partial<Snapshot> | undefined)?.values)
    throw new TypeError('restoreSnapshot takes a snapshot from takeSnapshot or loadSnapshot');
  checkOptions(options, ['names', 'dryRun', 'verify']);
  const plan = planRestore(board, snapshot, options);
  checkAll(plan.accesses);
  if (!options.dryRun) plan.run();
  return { writes: plan.writes, leftOut: plan.leftOut };
}
