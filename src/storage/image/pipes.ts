/** Images that come through a pipe, which may stall. */
import { constants, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { withOsErrors } from '../../native/os-error.js';
import { system } from '../system.js';
import { type ImageInput, untilAbort } from './source.js';

/** A pipe with nothing in it would otherwise hold off an abort. */
async function* abortable(
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  for (;;) {
    signal.throwIfAborted();
    const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
      const stop = (): void => reject(signal.reason as Error);
      signal.addEventListener('abort', stop);
      Promise.resolve(iterator.next())
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', stop))
        .catch(reject);
    });
    if (next.done) return;
    yield next.value;
  }
}

/** A file stays a path. `stop` fails a wait for a pipe, and `ended` closes one that this has opened. */
export function interruptible(
  image: ImageInput,
  stop: AbortSignal,
  ended: AbortSignal,
): ImageInput {
  if (typeof image !== 'string') {
    if (!(Symbol.asyncIterator in Object(image)))
      throw new TypeError('an image is a path, or a stream of its bytes');
    return abortable(image, stop);
  }
  if (
    system.devicePath(image) !== undefined ||
    statSync(image, { throwIfNoEntry: false })?.isFIFO() !== true
  )
    return image;
  // A thread that is blocked in a read would keep the process from ending.
  const fd = withOsErrors('open', image, () =>
    openSync(image, constants.O_RDONLY | constants.O_NONBLOCK),
  );
  const socket = new Socket({ fd, writable: false });
  untilAbort(ended, () => socket.destroy());
  return abortable(socket, stop);
}
