/** Holds a board's registers against their map. */
import { badInput, hasCode } from '../errors.js';
import { planRead, runAll } from '../map/accesses.js';
import type { OpenBoard } from '../map/board.js';
import { bitsText } from '../map/field-text.js';
import { extractBits } from '../map/field-values.js';
import type { BlockModel, FieldModel } from '../map/model.js';
import { wholeField } from '../map/references.js';
import type { Planned } from '../map/register.js';
import { maskOf } from '../map/rules.js';
import { diagnose, walkingPatterns } from './lines.js';
import { breathe, Findings, listBits, type TestCase, type TestOptions } from './result.js';
import { findSubjects, type Subject, type Subjects } from './subjects.js';

/** In a larger block, a register is held only against those whose offsets differ from its own in one bit. */
const ALL_PAIRS = 64;

interface State extends Subject {
  readonly findings: Findings;
  /** What it held at the start. */
  original: bigint;
  /** `steady`, less what turned out to change by itself. */
  watched: bigint;
}

const readAll = (states: readonly Subject[]): bigint[] =>
  runAll(states.map(({ register }) => planRead(register))).map(BigInt);
const nameOf = ({ register }: Subject): string => register.model.name;
const partsOf = ({ register: { model } }: Subject): readonly FieldModel[] =>
  model.fields.length ? model.fields : [wholeField(model)];

/** Gives the plain and read-only bits `value`, and the flags `flagValue`. The rest stay as they are. */
function planWrite(
  { register, plain, readOnly, flags }: Subject,
  value: bigint,
  flagValue = 0n,
): Planned {
  return register.planChange({
    mask: plain | readOnly | flags,
    value: (value & (plain | readOnly)) | (flagValue & flags),
  });
}

/** Writes each in turn, and reads after each. */
function exercise(state: State, writes: readonly Planned[]): bigint[] {
  const results = runAll(writes.flatMap((write) => [write, planRead(state.register)]));
  return results.filter((_, i) => i % 2).map(BigInt);
}

function checkReset(state: State, samples: readonly bigint[]): void {
  const { register, findings } = state;
  const { reset, unknownAtReset = 0n } = register.model;
  const [value = 0n] = samples;
  const moving = samples.reduce((bits, sample) => bits | (sample ^ value), 0n);
  state.original = value;
  for (const field of partsOf(state)) {
    const [mask, name] = [maskOf(field), [nameOf(state), field.name].filter(Boolean).join('.')];
    if (mask & state.steady & moving) {
      state.watched &= ~mask;
      findings.notes.add(`${name} changes by itself, so it is left out; mark it volatile`);
    }
    const known = mask & state.watched & ~unknownAtReset;
    findings.isTried ||= known !== 0n;
    if (!((value ^ reset) & known)) continue;
    const [wanted, actual] = [reset, value].map((bits) =>
      bitsText(field, extractBits(field, bits)),
    );
    findings.faults.add(`${name} reads ${actual ?? ''}, but its reset value is ${wanted ?? ''}`);
  }
  if (!findings.isTried) findings.notes.add('its reset value is not known');
}

function say(state: State, bits: bigint, one: string, many: string): void {
  if (bits) state.findings.faults.add(`${nameOf(state)} ${listBits(bits, 'bit', one, many)}`);
}

function checkOwnBits(state: State): void {
  const { original, findings, watched } = state;
  const [plain, readOnly, flags] = [
    state.plain & watched,
    state.readOnly & watched,
    state.flags & watched,
  ];
  const patterns = walkingPatterns(plain);
  // The bits that are not watched are written as they were found.
  const reads = exercise(
    state,
    patterns.map((pattern) => planWrite(state, (original & ~plain) | pattern)),
  );
  const trials = patterns.map((wrote, i) => ({ wrote, read: reads[i] ?? 0n }));
  for (const fault of diagnose(trials, plain, `${nameOf(state)} `, 'bit'))
    findings.faults.add(fault);

  const [first = 0n] = exercise(state, [planWrite(state, original | plain)]);
  const [second = 0n] = readAll([state]);
  say(
    state,
    first & ~second & plain,
    'clears on a read, or by itself',
    'clear on a read, or by themselves',
  );

  const [before = 0n, after = 0n] = exercise(state, [
    planWrite(state, original),
    planWrite(state, original ^ readOnly),
  ]);
  say(
    state,
    (before ^ after) & readOnly,
    'is read-only, but took a write',
    'are read-only, but took a write',
  );
  const seen = [...reads, before, after];
  const [dropped, raised] = [
    ~seen.reduce((all, bits) => all & bits),
    seen.reduce((any, bits) => any | bits),
  ];
  say(
    state,
    flags & original & dropped,
    'was cleared by a write of 0',
    'were cleared by a write of 0',
  );
  say(state, flags & ~original & raised, 'was set by a write of 0', 'were set by a write of 0');
  if (!flags) return;

  // The second write meets flags that are clear, if the first did its work.
  const [once = 0n, twice = 0n] = exercise(
    state,
    Array<Planned>(2).fill(planWrite(state, original, flags)),
  );
  say(
    state,
    flags & after & once,
    'does not clear on a write of 1',
    'do not clear on a write of 1',
  );
  say(
    state,
    flags & ((~after & once) | (~once & twice)),
    'was set by a write of 1',
    'were set by a write of 1',
  );
  if (flags & original & ~twice)
    findings.notes.add('its pending flags are now clear, and cannot be put back');
}

function neighboursOf(state: State, block: readonly State[]): State[] {
  const isNear = ({ register }: State): boolean => {
    const differing = register.offset ^ state.register.offset;
    return !(differing & (differing - 1));
  };
  return block.filter((other) => other !== state && (block.length <= ALL_PAIRS || isNear(other)));
}

function checkNeighbours(state: State, others: readonly State[]): void {
  const { original, findings } = state;
  const flipped = original ^ ((state.plain | state.readOnly) & state.watched);
  const [before = [], after = []] = [original, flipped].map((value) => {
    runAll([planWrite(state, value)]);
    return readAll(others);
  });
  others.forEach((other, i) => {
    const [old = 0n, now = 0n] = [before[i], after[i]];
    const changed = (old ^ now) & other.watched;
    if (!changed) return;
    const [first, second] =
      state.register.offset < other.register.offset ? [state, other] : [other, state];
    const isCopy =
      !((now ^ flipped) & changed) &&
      !((old ^ original) & changed) &&
      (changed & (changed - 1n) || changed === other.watched);
    if (isCopy) second.findings.faults.add(`${nameOf(second)} aliases ${nameOf(first)}`);
    else {
      const hint = changed & ~other.readOnly ? '' : '; if it is meant to, mark that volatile';
      findings.faults.add(
        `a write to ${nameOf(state)} changes ${nameOf(other)} ${listBits(changed, 'bit', '', '').trim()}${hint}`,
      );
    }
  });
}

/** Its own bits, and then those of any other that its test has changed. */
function restore(state: State, others: readonly State[]): void {
  runAll([planWrite(state, state.original)]);
  const writable = others.filter(({ obstacle }) => !obstacle);
  const values = readAll(writable);
  const changed = writable.filter(
    (other, i) => ((values[i] ?? 0n) ^ other.original) & other.plain & other.watched,
  );
  runAll(changed.map((other) => planWrite(other, other.original)));
}

/** A bus error goes into `findings`, if there are any, and gives false. Anything worse ends the test. */
function tolerating(findings: Findings | undefined, work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (!hasCode(error, 'IO_ERROR', 'NO_ACK')) throw error;
    findings?.faults.add(error.message);
    return false;
  }
}

export class RegisterTest {
  readonly #subjects: Subjects;
  readonly accesses: readonly Planned[];

  /** It checks and plans, and touches nothing. */
  constructor(
    board: OpenBoard,
    names: readonly string[],
    private readonly writes: boolean,
  ) {
    const { tested } = (this.#subjects = findSubjects(board, names));
    if (tested.length === 0) throw badInput('the map has no register there that can be tested');
    this.accesses = tested.flatMap((subject) => [
      planRead(subject.register),
      ...(writes && !subject.obstacle ? [planWrite(subject, 0n)] : []),
    ]);
  }

  async #writeBlock(states: readonly State[], signal?: AbortSignal): Promise<void> {
    for (const state of states) {
      await breathe(signal);
      if (state.obstacle) {
        state.findings.notes.add(`not written: ${state.obstacle}`);
        continue;
      }
      const others = neighboursOf(state, states);
      state.findings.isTried = true;
      try {
        // Some buses answer a write to a read-only register with an error, which is no fault.
        tolerating(state.plain | state.flags ? state.findings : undefined, () => {
          checkOwnBits(state);
          checkNeighbours(state, others);
        });
      } finally {
        tolerating(state.plain ? state.findings : undefined, () => restore(state, others));
      }
    }
  }

  async run({ signal, onCase }: TestOptions): Promise<TestCase[]> {
    const blocks = new Map<BlockModel, State[]>();
    const all: State[] = [];
    for (const subject of this.#subjects.tested) {
      await breathe(signal);
      const state = {
        ...subject,
        findings: new Findings(subject.register.path),
        original: 0n,
        watched: subject.steady,
      };
      all.push(state);
      if (!blocks.has(subject.block)) blocks.set(subject.block, []);
      if (tolerating(state.findings, () => checkReset(state, readAll([state, state, state]))))
        blocks.get(subject.block)?.push(state);
    }
    const cases: TestCase[] = [];
    try {
      if (this.writes) for (const states of blocks.values()) await this.#writeBlock(states, signal);
    } finally {
      for (const { findings } of all) cases.push(findings.finish());
      for (const { path, reason } of this.#subjects.skipped)
        cases.push({ name: path, status: 'skipped', faults: [], notes: [reason], seconds: 0 });
      cases.forEach((result) => onCase?.(result));
    }
    return cases;
  }
}
