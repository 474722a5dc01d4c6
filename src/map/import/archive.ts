/** A zip file that is a map: a workbook, or Vivado's .xsa. Only the members that are asked for are unpacked. */
import { unzipSync } from 'fflate';
import { messageOf } from '../../errors.js';
import { decodeText, MAX_FILE_BYTES } from '../../text.js';
import { Report } from './report.js';
import { parseXml } from './xml-parse.js';
import type { Element } from './xml.js';

export class Archive {
  /** Each member's size, once unpacked. */
  readonly #sizes = new Map<string, number>();

  constructor(
    private readonly bytes: Buffer,
    private readonly report: Report,
  ) {
    this.#unzip((name, size) => {
      this.#sizes.set(name, size);
      return false;
    });
  }

  #unzip(isWanted: (name: string, size: number) => boolean): Record<string, Uint8Array> {
    try {
      return unzipSync(this.bytes, {
        filter: ({ name, originalSize }) => isWanted(name, originalSize),
      });
    } catch (error) {
      return this.report.fail(
        undefined,
        `the archive is damaged, cut short or encrypted: ${messageOf(error)}`,
      );
    }
  }

  get names(): string[] {
    return [...this.#sizes.keys()];
  }

  has(name: string): boolean {
    return this.#sizes.has(name);
  }

  read(name: string): Buffer {
    const size = this.#sizes.get(name) ?? this.report.fail(undefined, `the archive lacks ${name}`);
    if ((this.report.files.unpacked += size) > MAX_FILE_BYTES)
      this.report.fail(undefined, `it unpacks past the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
    const { buffer, byteOffset, length } =
      this.#unzip((other) => other === name)[name] ?? new Uint8Array();
    return Buffer.from(buffer, byteOffset, length);
  }

  /** Its lines are those of the member. */
  reportFor(name: string): Report {
    return new Report(`${this.report.source}(${name})`, this.report);
  }

  xml(name: string): Element {
    const report = this.reportFor(name);
    return parseXml(decodeText(this.read(name), report.source), report);
  }
}
