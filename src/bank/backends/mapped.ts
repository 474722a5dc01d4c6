import { addon } from '../../native/addon.js';
import type { NativeFile } from '../../native/file.js';
import { decodeBatch, encodeBatch } from '../batch-codec.js';
import { SimpleBackend } from '../run-steps.js';
import {
  type Backend,
  type BankInfo,
  type Outcome,
  type Step,
  type Value,
  type Width,
  WIDTHS,
} from '../types.js';
import { widthsOf } from '../values.js';

type Description = Omit<BankInfo, 'backend' | 'atomic' | 'widths'> & Partial<BankInfo>;

/** Registers in mapped memory. It owns `file`, and closes it if the mapping fails. */
export class MappedBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly words: Uint32Array | undefined;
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

    const view = widths.includes(32) ? this.#addon.view(this.#mapping) : undefined;
    this.words = view && new Uint32Array(view, 0, view.byteLength >>> 2);
    this.writeWord = description.readOnly ? undefined : this.#addon.wordWriter(this.#mapping);
  }

  read(offset: number, width: Width): Value {
    return this.#addon.load(this.#mapping, offset, width / 8);
  }

  write(offset: number, width: Width, value: Value): void {
    this.#addon.store(this.#mapping, offset, width / 8, value);
  }

  override run(steps: readonly Step[]): Outcome {
    const bytes = encodeBatch(steps);
    this.#addon.runBatch(this.#mapping, bytes);
    return decodeBatch(bytes, steps, this.info.name);
  }

  override close(): void {
    this.#addon.unmap(this.#mapping);
    this.file.close();
  }
}
