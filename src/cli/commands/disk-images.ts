import { existsSync } from 'node:fs';
import { badInput, hasCode } from '../../errors.js';
import { diskInfo, type Range } from '../../storage/index.js';
import { checkRead, readImage } from '../../storage/read-image.js';
import { checkWrite, writeImage } from '../../storage/write-image.js';
import { oneLine } from '../../text.js';
import { bytesOption, formatBytes, progressBar } from '../bytes.js';
import type { Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import { interruptibly } from '../until.js';

const isYes = (answer: string): boolean => /^y(es)?$/i.test(answer.trim());

export const read: Prepare = (call, session) => {
  const [source = '', out = ''] = call.args;
  const options = {
    offset: bytesOption(call, 'offset'),
    length: bytesOption(call, 'length'),
    skipUnallocated: call.flag('skipUnallocated'),
  };
  return {
    check: () => void checkRead(source, out, options),
    async run() {
      const answer =
        existsSync(out) && !call.flag('yes')
          ? await session.terminal.ask?.(`Replace ${out}? [y/N] `)
          : undefined;
      if (answer !== undefined && !isYes(answer)) {
        session.warn('nothing was read');
        return EXIT.failed;
      }
      const bar = progressBar(session.terminal);
      const result = await interruptibly(session, (signal) =>
        readImage(source, out, { ...options, signal, onProgress: bar.show }),
      ).finally(bar.end);
      if (options.skipUnallocated && result.skipped === undefined) {
        session.warn(
          `the system cannot tell what is unallocated on ${source}, so all of it was read`,
        );
      }
      if (call.flag('json')) session.printJson(result);
      return 0;
    },
  };
};

function question(destination: string, { offset, length }: Range): string {
  const { model, size, partitions } = diskInfo(destination);
  const about = [
    oneLine(model ?? ''),
    formatBytes(size),
    partitions.length > 0 && `${partitions.length} partitions`,
  ]
    .filter(Boolean)
    .join(', ');
  return `Overwrite ${formatBytes(length)} at byte ${offset} of ${destination} (${about})? [y/N] `;
}

export const write: Prepare = (call, session) => {
  const [image = '', destination = ''] = call.args;
  const [offset, verify] = [bytesOption(call, 'offset'), call.flag('verify')];
  let range: Range;
  return {
    check() {
      try {
        range = checkWrite(image, destination, offset);
      } catch (error) {
        throw hasCode(error, 'NOT_FOUND') && error.path === image ? badInput(error.message) : error;
      }
    },
    async run() {
      const answer = call.flag('yes')
        ? 'yes'
        : await session.terminal.ask?.(question(destination, range));
      if (!isYes(answer ?? '')) {
        session.warn(
          answer === undefined
            ? 'there is no terminal to confirm on, so give --yes; nothing was written'
            : 'nothing was written',
        );
        return answer === undefined ? EXIT.badInput : EXIT.failed;
      }
      const bar = progressBar(session.terminal);
      const length = await interruptibly(session, (signal) =>
        writeImage(image, destination, { offset, verify, signal, onProgress: bar.show }),
      ).finally(bar.end);
      if (call.flag('json')) session.printJson({ length, verified: verify });
      return 0;
    },
  };
};
