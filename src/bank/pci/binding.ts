/** Hands a card to our driver, and takes it back. */
import { hasCode, PioctlError } from '../../errors.js';
import { type Host, localHost } from '../../ioctl/host.js';
import { DRIVER } from '../backends/driver.js';
import { type Card, CARDS, findCard, parseCardName } from './cards.js';
import { checkOwner } from './health.js';

const OURS = `/sys/bus/pci/drivers/${DRIVER}`;

function tell(path: string, text: string): void {
  try {
    localHost.write(path, Buffer.from(text));
  } catch (error) {
    throw hasCode(error, 'PERMISSION_DENIED')
      ? error.explain('binding and unbinding a card needs root')
      : error;
  }
}

const banksOf = (host: Host, { address }: Card): string[] =>
  host.list(`${CARDS}/${address}/${DRIVER}`).map((name) => `dev:${name}`);

/** `name` is an address or IDs. Gives the card's banks, as targets. `force` takes it from another driver. */
export function bindCard(
  name: string,
  { force = false }: { readonly force?: boolean } = {},
): string[] {
  const card = findCard(localHost, parseCardName(name));
  const folder = `${CARDS}/${card.address}`;
  if (card.driver === DRIVER) return banksOf(localHost, card);
  if (localHost.changedAt(OURS) === undefined)
    throw new PioctlError('NOT_FOUND', `our driver is not loaded; run "modprobe ${DRIVER}"`, {
      operation: 'bind',
    });
  checkOwner(card, force);

  tell(`${folder}/driver_override`, DRIVER);
  const readLog = localHost.followLog();
  try {
    if (card.driver !== undefined) tell(`${folder}/driver/unbind`, card.address);
    tell(`${OURS}/bind`, card.address);
  } catch (error) {
    const log = readLog()
      .map((line) => `\n  kernel: ${line}`)
      .join('');
    tell(`${folder}/driver_override`, '\n');
    if (card.driver !== undefined) tell('/sys/bus/pci/drivers_probe', card.address);
    throw error instanceof PioctlError
      ? error.explain(`our driver did not take ${card.address}: ${error.message}${log}`)
      : error;
  }
  readLog();
  return banksOf(localHost, card);
}

/** Its own driver, if it has one, gets it again. A card that is not ours is left alone. */
export function unbindCard(name: string): void {
  const { address, driver } = findCard(localHost, parseCardName(name));
  if (driver !== DRIVER) return;
  tell(`${CARDS}/${address}/driver_override`, '\n');
  tell(`${OURS}/unbind`, address);
  tell('/sys/bus/pci/drivers_probe', address);
}
