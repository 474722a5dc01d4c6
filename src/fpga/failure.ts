/** Why a load failed, in the manager's words, and what to do about it. */
import type { PioctlError } from '../errors.js';
import { FIRMWARE, readText } from '../ioctl/host.js';
import { MANAGERS, OPERATING } from '../overlay/fabric.js';
import { oneLine } from '../text.js';
import type { FpgaBoard } from './board.js';
import { describeModePins } from './suitability.js';

const CURES: Readonly<Record<string, string>> = {
  'firmware request error': `the kernel could not read the file from ${FIRMWARE}; check that there is memory for it, and that this is the system's own folder and not a container's`,
  'parse header error':
    "the file's header is not one that it takes; generate the bitstream again for this device",
  'write init error':
    'the FPGA did not get ready, or the file is of the wrong kind; check its power and mode pins',
  'write error':
    'the FPGA stopped taking data; check that the file is whole, and for this very part',
  'write complete error':
    'the FPGA took the data but did not start; check that the file is whole, and for this very part',
};

function cureForPins(pins: number): string {
  const takes =
    pins % 4 === 2
      ? 'a compressed .rbf'
      : pins % 4 === 1
        ? 'an uncompressed .rbf, which may be encrypted'
        : 'an uncompressed .rbf';
  return `; ${describeModePins(pins)}, which takes only ${takes}`;
}

export function explainFailure(
  error: PioctlError,
  { host, manager }: FpgaBoard,
  path: string,
  pins: number | undefined,
): PioctlError {
  const read = (file: string): string =>
    oneLine(readText(`${MANAGERS}/${manager.device}/${file}`, host) ?? '');
  const [state, [first = '', ...log]] = [
    read('state'),
    error.message.replace(`${path}: `, '').split('\n'),
  ];
  const outcome = 'No bank is left on the fabric.';
  if (state === OPERATING) {
    const cure = error.code === 'MISMATCH' ? '; use the map that was made with this bitstream' : '';
    return error.explain([`${path}: ${first}${cure}. ${outcome}`, ...log].join('\n'));
  }
  const status = read('status');
  const cure =
    (CURES[state] ?? first) +
    (pins !== undefined && state.startsWith('write') ? cureForPins(pins) : '');
  const message = `${path}: the FPGA manager says "${state}"${status && ` (${status})`}: ${cure}. ${outcome}`;
  return error.explain([message, ...log].join('\n'), 'REJECTED');
}
