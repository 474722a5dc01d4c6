import { addon } from './addon.js';

/** Memory that is aligned for a raw disk, and that a transfer on another thread can use. */
export class Block {
  readonly handle: number;
  readonly bytes: Buffer;

  constructor(size: number) {
    const { handle, buffer } = addon().newBlock(size);
    this.handle = handle;
    this.bytes = Buffer.from(buffer);
  }

  /** Call it once. */
  free(): void {
    addon().freeBlock(this.handle);
  }
}
