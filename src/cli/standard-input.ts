import { readSync } from 'node:fs';
import { badInput } from '../errors.js';
import { sleepSync } from '../sleep.js';
import { MAX_FILE_BYTES } from '../text.js';

export function readStandardInput(): Buffer {
  const chunks: Buffer[] = [];
  const room = Buffer.alloc(0x10000);
  for (let total = 0; total <= MAX_FILE_BYTES;) {
    try {
      const length = readSync(0, room);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(room.subarray(0, length)));
      total += length;
    } catch (error) {
      // Windows ends a pipe with an error, and a parent may have left it non-blocking.
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'EOF') return Buffer.concat(chunks);
      if (code !== 'EAGAIN') throw badInput(`standard input cannot be read: ${message}`);
      sleepSync(1);
    }
  }
  throw badInput(`standard input has more than ${MAX_FILE_BYTES / 2 ** 20} MiB; name a file`);
}
