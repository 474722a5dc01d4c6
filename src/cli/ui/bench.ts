/** What a page can do to the board. Each access is planned as the command line's is. */
import type { Value } from '../../bank/types.js';
import { badInput, messageOf, PioctlError } from '../../errors.js';
import { runAll } from '../../map/accesses.js';
import { parseAssignments, planWrites } from '../../map/assignments.js';
import type { OpenBoard } from '../../map/board.js';
import { diffSnapshots } from '../../map/diff.js';
import { bitsText } from '../../map/field-text.js';
import type { BlockModel } from '../../map/model.js';
import { labelOf, planReading, type Reference } from '../../map/references.js';
import type { Scope } from '../../map/scope.js';
import { formatSnapshot, type Snapshot, takeSnapshot } from '../../map/snapshot.js';
import { survey } from '../../map/survey.js';
import { hex } from '../../numbers.js';
import { type Call, checkAction } from '../command.js';
import { scriptHeading } from '../script/replay.js';
import { quote } from '../script/words.js';
import type { Session } from '../session.js';
import { Journal } from './journal.js';
import { Listeners, SECOND_CHANNEL } from './listeners.js';
import { Outputs } from './outputs.js';
import { Poller } from './poller.js';
import type {
  Calls,
  Change,
  Download,
  Failure,
  News,
  Outline,
  RegisterValue,
  RegisterView,
} from './protocol.js';
import { Recording } from './recording.js';
import { Refusal } from './server.js';
import { obstacleTo, outlineOf, registerValue, registerView } from './views.js';

type Request<Name extends keyof Calls> = Parameters<Calls[Name]>[0];

/** A click that has waited longer than this, behind a board that was not answering, is dropped. */
const LATEST_SECONDS = 2;

const isFailure = (result: Value | Failure): result is Failure => typeof result === 'object';

function isReached(board: OpenBoard, block: BlockModel): boolean {
  return board.target.layout !== 'bank' || block === board.block;
}

export class Bench implements Calls {
  readonly #journal = new Journal();
  readonly #recording = new Recording();
  readonly #reader: Scope;
  /** Without --write, nothing is ever opened for writing. */
  readonly #writing: { scope: Scope; listeners: Listeners } | undefined;
  readonly #poller: Poller;
  readonly #references = new Map<string, Reference>();
  readonly #outputs: Outputs;
  #snapshot: Snapshot | undefined;

  constructor(
    private readonly call: Call,
    private readonly session: Session,
  ) {
    session.onWarning = (message) => this.#journal.warn(message);
    this.#reader = session.scope(call, true);
    this.#poller = new Poller(session, this.#reader.board);
    this.#outputs = new Outputs(this.#reader.board, this.#poller);
    const scope = call.flag('write') ? session.scope(call, false) : undefined;
    this.#writing = scope && {
      scope,
      listeners: new Listeners(scope.board, this.#poller, this.#journal),
    };
  }

  /** A target of one bank is opened now, so that a slip in its name is told at once. */
  check(): void {
    const { board } = this.#writing?.scope ?? this.#reader;
    if (board.target.layout === 'bank' || board.map.blocks.length === 0) board.bankOf(undefined);
  }

  #needWrite(doing: string): { scope: Scope; listeners: Listeners } {
    if (this.#writing) return this.#writing;
    throw new Refusal(403, `${doing} changes the hardware, so it needs "pioctl ui --write"`);
  }

  #register(ref: string): Reference {
    const reference = this.#references.get(ref) ?? this.#reader.resolve(ref, this.call.width());
    if (!reference.isWhole) throw badInput(`${ref} is not a whole register`);
    this.#references.set(ref, reference);
    return reference;
  }

  outline(): Outline {
    const { board } = this.#reader;
    const blocks = board.map.blocks.filter((block) => isReached(board, block));
    const { layout, isSimulated } = board.target;
    const wired = blocks.filter(
      ({ pio, interrupts }) =>
        (layout !== 'space' && layout !== 'windows') || (isSimulated && (pio?.irq ?? interrupts)),
    );
    return {
      target: this.call.text('target') ?? '',
      via: this.call.via().via,
      map: this.call.text('map')?.replace(/^.*[\\/]/, ''),
      canWrite: this.#writing !== undefined,
      blocks: blocks.map(outlineOf),
      sources: blocks.length
        ? wired.flatMap(({ name, pio }) => (pio?.second ? [name, name + SECOND_CHANNEL] : name))
        : [''],
    };
  }

  describe({ refs }: Request<'describe'>): (RegisterView | Failure)[] {
    return refs.map((ref) => {
      try {
        return registerView(this.#reader.board, this.#register(ref));
      } catch (error) {
        return { failure: messageOf(error) };
      }
    });
  }

  #valueOf(reference: Reference, value: Value): RegisterValue {
    const outputs = this.#outputs.of(reference.register, value);
    return {
      ...registerValue(reference, value),
      outputs: outputs === undefined ? undefined : hex(outputs),
    };
  }

  poll({ refs, plotted }: Request<'poll'>): ReturnType<Calls['poll']> {
    const references = refs.map((ref) => this.#register(ref));
    const { seconds } = this.#journal;
    if (this.#journal.isPaused) return { seconds };
    const results = this.#poller.read(references.map(({ register }) => register));
    const values = new Map<string, Value | undefined>();
    const readings = references.map((reference, i) => {
      const result = results[i] ?? 0;
      if (plotted.includes(refs[i] ?? ''))
        values.set(reference.place, isFailure(result) ? undefined : result);
      return isFailure(result) ? result : this.#valueOf(reference, result);
    });
    if (values.size > 0) this.#recording.add({ seconds, values });
    return { seconds, readings };
  }

  /** What was refused is left out of the log. What ran, and failed, is a comment in it. */
  #run<T>(
    verb: string,
    word: string,
    plan: () => { accesses: Parameters<typeof runAll>[0]; run(): T },
  ): T {
    const width = this.call.width();
    const line = `${verb} ${width ? `-w ${width} ` : ''}${quote(word)}`;
    return this.#poller.attempt(() => {
      const action = plan();
      checkAction({ accesses: action.accesses, run: () => undefined });
      try {
        const result = action.run();
        this.#journal.log(line);
        return result;
      } catch (error) {
        this.#journal.log(`# Failed: ${line}: ${messageOf(error)}`);
        throw error;
      }
    });
  }

  #refuseIfLate(outcome: string, clickedAt = Infinity): void {
    if (this.#journal.seconds - clickedAt <= LATEST_SECONDS) return;
    throw new PioctlError(
      'TIMEOUT',
      `${outcome}, since it had waited ${LATEST_SECONDS} s for the board; look at it again first`,
    );
  }

  read({ ref, seconds }: Request<'read'>): RegisterValue {
    const reference = this.#register(ref);
    this.#refuseIfLate(`${ref} was not read`, seconds);
    return this.#run('read', labelOf(reference), () => {
      const { reads } = planReading([reference], 'read');
      return { accesses: reads, run: () => this.#valueOf(reference, runAll(reads)[0] ?? 0) };
    });
  }

  write({ ref, value, pin, seconds }: Request<'write'>): object {
    const { scope } = this.#needWrite('a write');
    this.#refuseIfLate(`${ref} was not written`, seconds);
    const [word, assignments] = this.#poller.attempt(() => {
      const text =
        pin === undefined
          ? `${ref}=${value.trim()}`
          : this.#outputs.assignmentFor(this.#register(ref).register, pin, value === '1');
      return [text, parseAssignments(scope, [text], this.call.width())] as const;
    });
    this.#run('write', word, () => planWrites(assignments));
    for (const assignment of assignments) this.#outputs.note(assignment);
    return {};
  }

  pause({ on }: Request<'pause'>): object {
    if (on) this.#recording.addGap(this.#journal.seconds);
    this.#journal.isPaused = on;
    this.#journal.changed();
    return {};
  }

  listen({ source, on }: Request<'listen'>): object {
    const { listeners } = this.#needWrite('listening to interrupts');
    if (on) listeners.start(source);
    else listeners.stop(source);
    this.#journal.log(
      `# ${on ? 'Began' : 'Stopped'} listening to the interrupts of ${source || 'the bank'}`,
    );
    return {};
  }

  #take(paths: readonly string[]): Snapshot {
    return this.#poller.attempt(() => takeSnapshot(this.#reader.board, paths));
  }

  snapshot({ names }: Request<'snapshot'>): object {
    const { readable, skipped } = survey(this.#reader.board, names);
    const paths = readable.filter((register) => !obstacleTo(register)).map(({ path }) => path);
    if (paths.length === 0) throw badInput('there is no register to read safely');
    this.#snapshot = this.#take(paths);
    const of = names.join(', ') || 'all blocks';
    const taken = this.#snapshot.taken ?? '';
    this.#journal.snapshot = {
      of,
      taken,
      count: paths.length,
      skipped: readable.length + skipped.length - paths.length,
    };
    this.#journal.log(`# Took a snapshot of ${of}`);
    return {};
  }

  get #taken(): Snapshot {
    if (!this.#snapshot) throw badInput('no snapshot has been taken');
    return this.#snapshot;
  }

  changes(): Change[] {
    const before = this.#taken;
    return diffSnapshots(before, this.#take([...before.values.keys()])).map((item) => ({
      ref: item.path,
      before: bitsText(item.field, item.before ?? 0n),
      after: bitsText(item.field, item.after ?? 0n),
    }));
  }

  download({ kind, refs = [], since = 0 }: Request<'download'>): { text: string } {
    const references = refs.map((ref) => this.#reader.resolve(ref, this.call.width()));
    const makers: Record<Download, () => string> = {
      csv: () => this.#recording.csv(references, since),
      vcd: () => this.#recording.vcd(references, since),
      script: () => `${[scriptHeading(this.session), ...this.#journal.lines].join('\n')}\n`,
      snapshot: () => formatSnapshot(this.#taken),
    };
    return { text: makers[kind]() };
  }

  news({ version }: Request<'news'>): Promise<News> {
    return this.#journal.newsSince(version);
  }

  close(): void {
    this.#writing?.listeners.close();
    this.session.onWarning = undefined;
  }
}
