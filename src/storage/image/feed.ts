/** Bytes that come in order, taken in pieces of any size. */

export class Feed {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);
  #position = 0;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** How many bytes have been taken. */
  get position(): number {
    return this.#position;
  }

  async #next(): Promise<Uint8Array | undefined> {
    const next = await this.#chunks.next();
    if (next.done) return undefined;
    if (!ArrayBuffer.isView(next.value)) throw new TypeError('an image comes as Uint8Arrays');
    return next.value;
  }

  /** The next `length` bytes, or all that are left. They are still to be taken. */
  async peek(length: number): Promise<Buffer> {
    while (this.#held.length < length) {
      const more = await this.#next();
      if (!more) break;
      this.#held = Buffer.concat([this.#held, more]);
    }
    return Buffer.from(this.#held.subarray(0, length));
  }

  /** Gives how many it took, which is fewer only at the end. Without `into`, they are dropped. */
  async take(length: number, into?: Uint8Array): Promise<number> {
    let done = 0;
    while (done < length) {
      const held = this.#held.length > 0 ? this.#held : await this.#next();
      if (!held) break;
      const part = held.subarray(0, Math.min(held.length, length - done));
      into?.set(part, done);
      done += part.length;
      this.#position += part.length;
      this.#held = held.subarray(part.length);
    }
    return done;
  }

  async *rest(): AsyncGenerator<Uint8Array> {
    for (let chunk: Uint8Array | undefined = this.#held; chunk; chunk = await this.#next())
      yield chunk;
  }
}
