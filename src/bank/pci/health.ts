/** Why a card's BAR cannot be used, with the cure. */
import { badInput, type ErrorCode, hasCode, PioctlError } from '../../errors.js';
import { type Host, readText } from '../../ioctl/host.js';
import { DRIVER } from '../backends/driver.js';
import { type Bar, type Card, CARDS } from './cards.js';

const [COMMAND, FIRST_BAR, HEADER_BYTES] = [0x04, 0x10, 0x40];
const DECODES_MEMORY = 2;
/** These drivers are there to hand a card to programs. */
const LENDERS = ['uio_pci_generic', 'pci-stub'];

export const ALL_ONES =
  'a card reads so where nothing answers, at a width that it does not take, or once its link is down';

const rescan = ({ address }: Card): string =>
  `run "echo 1 > ${CARDS}/${address}/remove; echo 1 > /sys/bus/pci/rescan"`;
const bind = ({ address }: Card): string => `"pioctl pci bind ${address}"`;

export function chooseBar(card: Card, wanted: number | undefined): Bar {
  const bar = card.bars.find(({ number }) => number === (wanted ?? number));
  if (bar) return bar;
  const numbers = card.bars.map(({ number }) => number).join(', ');
  throw badInput(
    `${card.address} has no memory BAR${numbers && ` ${wanted ?? ''}; it has ${numbers}`}`,
  );
}

export function checkOwner({ address, driver }: Card, force: boolean): void {
  if (force || driver === undefined || LENDERS.includes(driver)) return;
  const cure =
    driver === DRIVER
      ? 'use its dev: bank, which "pioctl list" shows'
      : 'unbind it, or give --force and risk confusing it';
  throw new PioctlError('BUSY', `the driver ${driver} has ${address}; ${cure}`, {
    operation: 'open',
    path: `pci:${address}`,
  });
}

/** It goes by configuration space, and touches no register. */
export function checkAnswers(host: Host, card: Card, bar: Bar): void {
  const refuse = (code: ErrorCode, cause: string): never => {
    throw new PioctlError(code, `${card.address} ${cause}`, {
      operation: 'open',
      path: `pci:${card.address}`,
    });
  };
  if (bar.address === 0n)
    refuse(
      'UNSUPPORTED',
      `has no address for BAR ${bar.number}; allow "above 4G decoding" in the firmware's set-up, or boot with pci=realloc`,
    );
  const header = host.read(`${CARDS}/${card.address}/config`, HEADER_BYTES);
  if (!header || header.length < HEADER_BYTES) return;
  if (header.readUInt32LE(COMMAND) === 0xffff_ffff)
    refuse(
      'GONE',
      `reads all ones: its link is down, as after its FPGA is configured again; ${rescan(card)}`,
    );
  if (header.readUInt16LE(COMMAND) & DECODES_MEMORY) return;
  if (
    header.subarray(FIRST_BAR, FIRST_BAR + 24).every((byte, i) => (i % 4 ? byte : byte >> 4) === 0)
  )
    refuse(
      'GONE',
      `has been reset, and has lost its addresses, so it would read all ones; ${rescan(card)}`,
    );
  refuse(
    'IO_ERROR',
    `has its memory decoding off, so it would read all ones; run "echo 1 > ${CARDS}/${card.address}/enable", or ${bind(card)}`,
  );
}

export function explainMapping(error: unknown, host: Host, card: Card): unknown {
  if (hasCode(error, 'INVALID') && card.driver !== undefined)
    return error.explain(
      `the driver ${card.driver} has claimed the BARs of ${card.address} for itself; unbind it`,
      'BUSY',
    );
  if (!hasCode(error, 'PERMISSION_DENIED')) return error;
  if (
    error.errnoName === 'EPERM' &&
    /\[(integrity|confidentiality)\]/.test(readText('/sys/kernel/security/lockdown', host) ?? '')
  )
    return error.explain(
      `the kernel is locked down, as is usual under Secure Boot, so it lets no program map a BAR; sign our driver, and run ${bind(card)}`,
    );
  return error.explain(
    `${error.message}; mapping a BAR needs root, but the bank from ${bind(card)} does not`,
  );
}
