import { PioctlError } from '../errors.js';
import { addon, ifShareable } from './addon.js';

/** Memory that is aligned for a raw disk, and that a transfer on another thread can use. */
export class Block {
  readonly handle: number;
  readonly bytes: Buffer;

  constructor(size: number) {
    const block = ifShareable(() => addon().newBlock(size));
    if (!block)
      throw new PioctlError(
        'UNSUPPORTED',
        'disks need external buffers, which this host forbids; run pioctl under Node, as a child process',
      );
    this.handle = block.handle;
    this.bytes = Buffer.from(block.buffer);
  }

  /** Call it once. */
  free(): void {
    addon().freeBlock(this.handle);
  }
}
