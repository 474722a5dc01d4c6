import { existsSync, fstatSync } from 'node:fs';
import { badInput, hasCode } from '../../errors.js';
import { diskInfo, type DiskInfo } from '../../storage/index.js';
import { checkRead, readImage } from '../../storage/read-image.js';
import { writeImage, type WritePlan } from '../../storage/write-image.js';
import { oneLine } from '../../text.js';
import { bytesOption, formatBytes, progressBar } from '../bytes.js';
import type { Call, Prepare } from '../command.js';
import { describeFailure, EXIT, statusBeforeAccess } from '../failure.js';
import type { Session } from '../session.js';
import { interruptibly } from '../until.js';

/** Gives 0 for a yes, and otherwise the exit status. */
async function agree(call: Call, session: Session, text: string, done: string): Promise<number> {
  const answer = call.flag('yes') ? 'yes' : await session.terminal.ask?.(`${text} [y/N] `);
  if (/^y(es)?$/i.test(answer?.trim() ?? '')) return 0;
  session.warn(
    `${answer === undefined ? `${text} There is no terminal to confirm on, so give --yes; ` : ''}nothing was ${done}`,
  );
  return answer === undefined ? EXIT.badInput : EXIT.failed;
}

export const read: Prepare = (call, session) => {
  const [source = '', out = ''] = call.args;
  if (out === '-') throw badInput('disk read does not write to standard output; name a file');
  const options = {
    offset: bytesOption(call, 'offset'),
    length: bytesOption(call, 'length'),
    skipUnallocated: call.flag('skipUnallocated'),
  };
  return {
    check: () => void checkRead(source, out, options),
    async run() {
      const refusal = existsSync(out) ? await agree(call, session, `Replace ${out}?`, 'read') : 0;
      if (refusal) return refusal;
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

function describeDisk({
  model,
  size,
  partitions,
  partOf,
  removable,
  volumes = [],
}: DiskInfo): string {
  const holds = volumes.map(({ mountPoints, label }) =>
    [...mountPoints, label && `"${label}"`].filter(Boolean).join(' '),
  );
  const parts = [
    partOf && `a part of ${partOf}`,
    model,
    formatBytes(size),
    removable === false && 'not removable',
    partitions.length > 0 && `${partitions.length} partition${partitions.length > 1 ? 's' : ''}`,
    holds.some(Boolean) && `holding ${holds.filter(Boolean).join(' and ')}`,
  ];
  return oneLine(parts.filter(Boolean).join(', '));
}

function question(disk: DiskInfo, { offset, length }: WritePlan): string {
  const what =
    length === undefined ? `up to ${formatBytes(disk.size - offset)}` : formatBytes(length);
  return `Overwrite ${what} at byte ${offset} of ${disk.path} (${describeDisk(disk)})?`;
}

/** A file has a size and an index, which a stream would hide. */
const standardInput = (): string | typeof process.stdin =>
  process.platform === 'linux' && fstatSync(0).isFile() ? '/dev/stdin' : process.stdin;

export const write: Prepare = (call, session) => {
  const [image = '', destination = ''] = call.args;
  const [offset, verify] = [bytesOption(call, 'offset'), call.flag('verify')];
  const bmap: string | false | undefined = call.options.bmap === false ? false : call.text('bmap');
  if (image === '-' && process.stdin.isTTY)
    throw badInput('"-" is standard input, but nothing is piped to it');
  let plan: WritePlan | undefined;
  let refusal = 0;

  async function confirm(planned: WritePlan): Promise<boolean> {
    const disk = diskInfo(destination);
    if (planned.bmap !== undefined && bmap === undefined)
      session.warn(`writing only the ranges in ${planned.bmap}`);
    if (disk.doubt !== undefined) session.warn(`warning: ${disk.doubt}`);
    refusal = await agree(call, session, question(disk, planned), 'written');
    if (refusal === 0) plan = planned;
    return refusal === 0;
  }

  return {
    async run() {
      const bar = progressBar(session.terminal);
      const options = {
        offset,
        verify,
        bmap,
        confirm,
        raw: call.flag('raw'),
        force: call.flag('force'),
        onProgress: bar.show,
      };
      try {
        const length = await interruptibly(session, (signal) =>
          writeImage(image === '-' ? standardInput() : image, destination, { ...options, signal }),
        ).finally(bar.end);
        if (plan && call.flag('json'))
          session.printJson({ length, verified: verify, packing: plan.packing, bmap: plan.bmap });
        return refusal;
      } catch (error) {
        const isMissing = hasCode(error, 'NOT_FOUND') && error.path === image;
        // Damage that shows after the first byte has another code.
        const isRefused = plan
          ? hasCode(error, 'BAD_INPUT')
          : isMissing || statusBeforeAccess(error) === EXIT.badInput;
        if (!isRefused) throw error;
        session.warn(describeFailure(error));
        return EXIT.badInput;
      } finally {
        if (image === '-') process.stdin.destroy();
      }
    },
  };
};
