/** What may be tested in each register, going by the map and the gate. Nothing here touches the bus. */
import { hasCode } from '../errors.js';
import type { OpenBoard } from '../map/board.js';
import { findBlock } from '../map/lookup.js';
import type { BlockModel } from '../map/model.js';
import type { Register } from '../map/register.js';
import { hasDoubt, knownBitsWhere } from '../map/rules.js';
import { survey } from '../map/survey.js';

export interface Subject {
  readonly register: Register;
  readonly block: BlockModel;
  /** The bits that a read gives, and that hold still by themselves. */
  readonly steady: bigint;
  /** Of those: read-write, read-only and write-1-to-clear bits that may be written. */
  readonly plain: bigint;
  readonly readOnly: bigint;
  readonly flags: bigint;
  /** Why it is not written. */
  readonly obstacle: string | undefined;
}

export interface Subjects {
  readonly tested: readonly Subject[];
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
}

function obstacleTo(register: Register, mask: bigint): string | undefined {
  const { model, site } = register;
  if (hasDoubt(model)) return 'the map is in doubt about its side effects';
  if (site.twin) return `${site.twin} shares its place`;
  if (!mask) return 'it has no bit that is safe to write and read back';
  try {
    site.planChange(mask);
    return undefined;
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT')) throw error;
    return error.message.replace(/;.*/s, '');
  }
}

function subjectOf(register: Register, block: BlockModel): Subject {
  const { model } = register;
  const isDangerous = block.dangerous ?? model.dangerous;
  const unsteady = knownBitsWhere(
    model,
    (bits) => (bits.volatile ?? model.volatile ?? block.volatile) === true || bits.read !== 'plain',
  );
  // A PIO's registers follow its pins, and drive them.
  const steady =
    block.pio && block.pio.mode !== 'output' && ['data', 'edgecapture'].includes(model.name)
      ? 0n
      : knownBitsWhere(model, () => true) & ~unsteady;
  const free = steady & ~knownBitsWhere(model, ({ dangerous }) => dangerous === true);
  const where = (kind: string): bigint =>
    free &
    knownBitsWhere(model, ({ write }) => write === kind) &
    ~knownBitsWhere(model, ({ write }) => write !== kind);
  const [plain, readOnly, flags] = [where('store'), where('ignore'), where('w1c')];
  const obstacle = isDangerous
    ? 'it is marked dangerous'
    : obstacleTo(register, plain | readOnly | flags);
  return { register, block, steady, plain, readOnly, flags, obstacle };
}

export function findSubjects(board: OpenBoard, names: readonly string[]): Subjects {
  const { readable, skipped } = survey(board, names);
  const blocks = new Map(board.map.blocks.map((block) => [block.name, block]));
  const all = [...new Map(readable.map((register) => [register.path, register])).values()].map(
    (register) => {
      const [name = ''] = register.path.split('.');
      return subjectOf(register, blocks.get(name) ?? findBlock(board.map, name));
    },
  );
  return {
    tested: all.filter(({ steady }) => steady),
    skipped: [
      ...skipped.map(({ register: { path }, reason }) => ({ path, reason })),
      ...all
        .filter(({ steady }) => !steady)
        .map(({ register: { path } }) => ({ path, reason: 'it is volatile' })),
    ],
  };
}
