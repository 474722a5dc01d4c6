import type { PioctlError } from '../../errors.js';
import { addon, ifShareable } from '../../native/addon.js';
import type { NativeFile } from '../../native/file.js';
import { wordWriter } from '../../native/word-writer.js';
import { decodeBatch, encodeBatch } from '../batch-codec.js';
import { SimpleBackend } from '../run-steps.js';
import {
  type Backend,
  type BankInfo,
  type Burst,
  type BurstOutcome,
  type Outcome,
  type Step,
  type Value,
  type Width,
  WIDTHS,
} from '../types.js';
import { widthsOf } from '../values.js';
import { busErrorAt } from './mapped-fault.js';

type Description = Omit<BankInfo, 'backend' | 'atomic' | 'widths'> & Partial<BankInfo>;

/** Registers in mapped memory. It owns `file`, and closes it if the mapping fails. */
export class MappedBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly words: Uint32Array | undefined;
  readonly halves: Uint16Array | undefined;
  readonly bytes: Uint8Array | undefined;
  readonly writeWord: Backend['writeWord'];
  readonly #addon = addon();
  readonly #mapping: number;

  constructor(
    private readonly file: NativeFile,
    offset: bigint,
    description: Description,
    readonly subscribe?: Backend['subscribe'],
  ) {
    super();
    try {
      this.#mapping = file.map(offset, description.size, !description.readOnly);
    } catch (error) {
      file.close();
      throw error;
    }

    const possible = widthsOf(this.#addon.widths(this.#mapping));
    const widths = (description.widths ?? WIDTHS).filter((width) => possible.includes(width));
    this.info = { ...description, backend: 'mapped', atomic: false, widths };

    const view = ifShareable(() => this.#addon.view(this.#mapping));
    if (view && widths.includes(32)) this.words = new Uint32Array(view, 0, view.byteLength >>> 2);
    if (view && widths.includes(16)) this.halves = new Uint16Array(view, 0, view.byteLength >>> 1);
    if (view && widths.includes(8)) this.bytes = new Uint8Array(view);
    this.writeWord = description.readOnly ? undefined : wordWriter(this.#mapping);
  }

  #busError(operation: string, offset: number): PioctlError {
    return busErrorAt(operation, this.info.name, offset);
  }

  read(offset: number, width: Width): Value {
    const value = this.#addon.load(this.#mapping, offset, width / 8);
    if (value === undefined) throw this.#busError('read', offset);
    return value;
  }

  write(offset: number, width: Width, value: Value): void {
    if (!this.#addon.store(this.#mapping, offset, width / 8, value))
      throw this.#busError('write', offset);
  }

  burst({ op, offset, stride, width, bytes }: Burst): BurstOutcome {
    const done = this.#addon.burst(
      this.#mapping,
      offset,
      width / 8,
      stride !== 0,
      op === 'write',
      bytes,
    );
    return (done * width) / 8 < bytes.length
      ? { done, error: this.#busError(op, offset + done * stride) }
      : { done };
  }

  override run(steps: readonly Step[]): Outcome {
    const bytes = encodeBatch(steps);
    this.#addon.runBatch(this.#mapping, bytes);
    const outcome = decodeBatch(bytes, steps, this.info.name);
    const step = outcome.error?.code === 'IO_ERROR' ? steps[outcome.results.length] : undefined;
    return step ? { ...outcome, error: this.#busError(step.op, step.offset) } : outcome;
  }

  override close(): void {
    this.#addon.unmap(this.#mapping);
    this.file.close();
  }
}
