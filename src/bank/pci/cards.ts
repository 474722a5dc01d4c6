/** The PCI cards that Linux shows in sysfs. */
import { badInput, PioctlError } from '../../errors.js';
import { type Host, readText } from '../../ioctl/host.js';
import { requireLinux } from '../../ioctl/system.js';
import { checkOptions } from '../../options.js';
import { type ViaOptions, withHost } from '../../remote/via.js';

export const CARDS = '/sys/bus/pci/devices';
const IS_MEMORY = 0x200n;
const BARS = 6;

export interface Bar {
  readonly number: number;
  /** As the CPU sees it. It is 0 if the firmware found no room for it. */
  readonly address: bigint;
  readonly size: number;
}

export interface Card {
  /** As in `0000:01:00.0`. */
  readonly address: string;
  /** As in `10ee:7024`. */
  readonly ids: string;
  readonly driver: string | undefined;
  /** Those that are memory. */
  readonly bars: readonly Bar[];
}

/** An address or IDs, as a `Card` spells them. */
export function parseCardName(text: string): string {
  const name = text.toLowerCase().replaceAll('0x', '');
  if (/^[\da-f]{4}:[\da-f]{4}$|^[\da-f]{4,8}:[\da-f]{2}:[\da-f]{2}\.[0-7]$/.test(name)) return name;
  if (/^[\da-f]{2}:[\da-f]{2}\.[0-7]$/.test(name)) return `0000:${name}`;
  throw badInput(
    `"${text}" is no PCI card; give its address, like 01:00.0, or its IDs, like 10ee:7024`,
  );
}

function readCard(host: Host, address: string): Card[] {
  const uevent = readText(`${CARDS}/${address}/uevent`, host) ?? '';
  const value = (key: string): string | undefined =>
    new RegExp(`^${key}=(.*)`, 'm').exec(uevent)?.[1];
  const ids = value('PCI_ID')?.toLowerCase();
  if (ids === undefined) return [];
  const lines = (readText(`${CARDS}/${address}/resource`, host) ?? '').split('\n', BARS);
  const bars = lines.flatMap((line, number) => {
    const [first = 0n, last = 0n, flags = 0n] = line.split(' ').map(BigInt);
    return flags & IS_MEMORY ? { number, address: first, size: Number(last - first + 1n) } : [];
  });
  return [{ address, ids, driver: value('DRIVER'), bars }];
}

function cardsOn(host: Host): Card[] {
  return host.system === 'linux'
    ? host.list(CARDS).flatMap((address) => readCard(host, address))
    : [];
}

export function findCard(host: Host, name: string): Card {
  requireLinux('pci:', host.system);
  const [card, second] = name.includes('.')
    ? readCard(host, name)
    : cardsOn(host).filter(({ ids }) => ids === name);
  if (card && second)
    throw badInput(
      `several cards are ${name}; give an address, such as ${card.address} or ${second.address}`,
    );
  if (card) return card;
  const cure = 'if its FPGA was configured after the boot, run "echo 1 > /sys/bus/pci/rescan"';
  throw new PioctlError(
    'NOT_FOUND',
    `there is no PCI card ${name}; "pioctl list" shows the cards, and ${cure}`,
    { operation: 'open', path: `pci:${name}` },
  );
}

/** Those that have a memory BAR. It reads only what the kernel knows already. */
export function listCards(options: ViaOptions = {}): Card[] {
  checkOptions(options, ['via', 'linkTimeoutMs']);
  return withHost(options, cardsOn).filter(({ bars }) => bars.length > 0);
}
