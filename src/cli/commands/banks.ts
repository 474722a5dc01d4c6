import { describePio } from '../../bank/pio/options.js';
import { listBanks } from '../../bank/list.js';
import { type Card, listCards } from '../../bank/pci/cards.js';
import type { BankInfo } from '../../bank/types.js';
import { hasCode } from '../../errors.js';
import { hex } from '../../numbers.js';
import { columns } from '../../columns.js';
import type { Call, Prepare } from '../command.js';

const addressOf = ({ address }: BankInfo): string =>
  address === undefined ? '-' : hex(address, 32);

function accessOf({ readOnly, mappable }: BankInfo): string {
  return `${readOnly ? 'read-only' : 'read-write'}${mappable ? ', mmap' : ''}`;
}

/** A PC has dozens of devices, and one that a driver has is seldom the user's own. */
function cardsFor(call: Call): Card[] {
  const isFree = ({ driver }: Card): boolean =>
    /^(|pioctl|uio_pci_generic|vfio-pci|pci-stub)$/.test(driver ?? '');
  return listCards(call.via()).filter((card) => call.flag('all') || isFree(card));
}

export const list: Prepare = (call, session) => ({
  run() {
    const banks = listBanks(call.via());
    const bars = cardsFor(call).flatMap(({ address: card, ids, driver, bars: all }) =>
      all.map(({ number, address, size }) => ({
        target: `pci:${card},bar=${number}`,
        address,
        size,
        ids,
        driver,
      })),
    );
    if (call.flag('json')) {
      session.printJson([
        ...banks.map(({ target, info, error, fault }) => ({
          target,
          ...info,
          error: error?.message,
          fault,
        })),
        ...bars,
      ]);
      return;
    }
    if (banks.length === 0)
      session.warn('no banks: load the pioctl driver, or try the simulator with -t sim:');
    for (const { target, fault } of banks) if (fault) session.warn(`${target}: ${fault}`);
    const bankRows = banks.map(({ target, info, error }) =>
      info
        ? [target, addressOf(info), hex(info.size), info.widths.join(','), accessOf(info)]
        : [target, error?.message ?? ''],
    );
    const barRows = bars.map(({ target, address, size, ids, driver = '-' }) => [
      target,
      hex(address, 32),
      hex(size),
      ids,
      driver,
    ]);
    if (banks.length)
      session.print(columns([['TARGET', 'ADDRESS', 'SIZE', 'WIDTHS', 'ACCESS'], ...bankRows]));
    if (bars.length)
      session.print(columns([['CARD', 'ADDRESS', 'SIZE', 'IDS', 'DRIVER'], ...barRows]));
  },
});

export const info: Prepare = (call, session) => {
  const [writable, readable] = [session.scope(call, false), session.scope(call, true)];
  let bank: BankInfo;
  return {
    check() {
      try {
        bank = writable.rawBank().info;
      } catch (error) {
        if (!hasCode(error, 'PERMISSION_DENIED', 'READ_ONLY')) throw error;
        bank = readable.rawBank().info;
      }
    },
    run() {
      const rows = [
        ['name', bank.name],
        ['backend', bank.backend],
        ...(bank.details ? [['details', bank.details]] : []),
        ['address', addressOf(bank)],
        ['size', hex(bank.size)],
        ['widths', bank.widths.join(', ')],
        ['access', accessOf(bank)],
        ...(bank.pio ? [['pio', describePio(bank.pio).replace(/^PIO, /, '')]] : []),
        ['modify', `${bank.atomic ? '' : 'not '}atomic between processes`],
      ];
      if (call.flag('json')) session.printJson(bank);
      else session.print(columns(rows));
    },
  };
};
