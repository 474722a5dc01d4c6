/** A running simulation, and the time in it. */
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { badInput, PioctlError } from '../../errors.js';
import { withOsErrors } from '../../native/os-error.js';
import { type Clock, WALL_CLOCK } from '../clock.js';
import { Peer } from '../peer/peer.js';
import { MARKER, ORDER } from './bench.js';
import { buildDesign } from './build.js';
import type { RtlOptions } from './options.js';
import { COMPLAINT } from './simulators.js';
import type { Wiring } from './wiring.js';

/** How long a simulator may take to load a large design. */
const START_MS = 60_000;
/** A long wait is cut into slices of about this long on the wall clock, so that Ctrl-C is heard. */
const SLICE_MS = 50;

/** The files that running simulations write. Two writers would garble one. */
const saving = new Map<string, Simulation>();

function checkOutputs(paths: readonly string[]): void {
  for (const [i, path] of paths.entries()) {
    const isShared = saving.has(path) || paths.indexOf(path) !== i;
    if (isShared && statSync(path, { throwIfNoEntry: false })?.isFile() !== false)
      throw badInput(`${path} is another vcd= or log= too; give each a file of its own`);
  }
}

export interface Reply {
  readonly status: number;
  /** 64 of 0, 1, x and z. */
  readonly bits: string;
}

export class Simulation implements Clock {
  readonly wiring: Wiring;
  readonly firstPauseMs: number;
  readonly #cycleMs: number;
  readonly #peer: Peer;
  #cycles = 0;
  #edges = 0;
  #sliceCycles = 100;
  /** Where the latest count-down ends, in cycles. */
  #deadline = 0;
  isInterrupting = false;
  onInterrupt: (() => void) | undefined;

  constructor(private readonly options: RtlOptions) {
    this.#cycleMs = options.halfPeriodPs / 0.5e9;
    this.firstPauseMs = 8 * this.#cycleMs;
    const [vcd, log] = [options.vcd, options.log].map((path) => path && resolve(path));
    const outputs = [vcd, log].filter((path) => path !== undefined);
    checkOutputs(outputs);
    const folder = mkdtempSync(join(tmpdir(), 'pioctl-rtl-'));
    try {
      const { wiring, command } = buildDesign(options, folder);
      for (const path of outputs) withOsErrors('write', path, () => writeFileSync(path, ''));
      this.wiring = wiring;
      this.#peer = new Peer(
        {
          command: [...command, ...(vcd ? [`+vcd=${vcd}`] : [])],
          marker: MARKER,
          complaint: COMPLAINT,
          log,
        },
        '\n',
      );
      this.#start();
      for (const path of outputs) saving.set(path, this);
    } finally {
      // The simulator has read its program by now, so a crash leaves nothing behind.
      rmSync(folder, { recursive: true, force: true });
    }
  }

  #start(): void {
    try {
      this.order(ORDER.tick);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  order(...numbers: readonly (number | bigint)[]): Reply {
    const words = [...numbers, 0, 0, 0, 0].slice(0, 5).map((number) => number.toString(16));
    const { text, remarks, isTimeout, complaint } = this.#peer.ask(
      words.join(' '),
      Math.max(this.options.patienceMs, this.#cycles ? 0 : START_MS),
    );
    if (text === undefined) {
      const path = this.wiring.top;
      const message = isTimeout
        ? `the simulation of ${path} is stuck: ${remarks}, as with a loop that takes no time; if it is only slow, raise patience=`
        : `the simulation of ${path} has ended${remarks && `; it last said:\n${remarks}`}`;
      throw new PioctlError(isTimeout ? 'TIMEOUT' : 'GONE', message, { path });
    }
    const [status, bits = '', cycles, edges, level] = text.split(' ');
    this.#cycles = Number(cycles);
    this.isInterrupting = level === '1';
    for (; this.#edges < Number(edges); this.#edges++) this.onInterrupt?.();
    const path = this.wiring.top;
    if (complaint) throw new PioctlError('IO_ERROR', `${path} says ${complaint}`, { path });
    return { status: Number(status), bits };
  }

  /** Runs for a moment, and at most `most` cycles. Gives how many. */
  runSlice(most = Infinity): number {
    const [cycles, start] = [Math.min(most, this.#sliceCycles), performance.now()];
    const before = this.#cycles;
    this.order(ORDER.tick, cycles);
    const isQuick = performance.now() - start < SLICE_MS;
    if (cycles === this.#sliceCycles)
      this.#sliceCycles = isQuick ? 2 * cycles : Math.ceil(cycles / 2);
    return this.#cycles - before;
  }

  get timeNs(): bigint {
    return BigInt(Math.round(this.#cycles * this.#cycleMs * 1e6));
  }

  /** For a reader of events: a moment, but not past the end of a count-down. */
  idle(): void {
    const left = Math.ceil(this.#deadline - this.#cycles);
    this.runSlice(left > 0 ? Math.min(left, 1000) : 1000);
  }

  /** Simulated time is slow, so a wait also ends once the user's patience has run out. */
  countDown(ms: number): () => number {
    const end = (this.#deadline = this.#cycles + ms / this.#cycleMs);
    const patience = WALL_CLOCK.countDown(Math.max(ms, this.options.patienceMs));
    return () => (patience() ? Math.max(0, end - this.#cycles) * this.#cycleMs : 0);
  }

  sleep(ms: number): void {
    for (let left = Math.ceil(ms / this.#cycleMs); left > 0;) left -= this.runSlice(left);
  }

  async pause(ms: number, signal?: AbortSignal): Promise<void> {
    let left = Math.ceil(ms / this.#cycleMs);
    do {
      if (left > 0) left -= this.runSlice(left);
      await yieldToEvents();
      signal?.throwIfAborted();
    } while (left > 0);
  }

  close(): void {
    for (const [path, owner] of saving) if (owner === this) saving.delete(path);
    this.#peer.close();
  }
}
