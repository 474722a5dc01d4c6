import { badInput } from '../../errors.js';
import { type Host, localHost } from '../../ioctl/host.js';
import { CARDS, findCard, parseCardName } from '../pci/cards.js';
import { ALL_ONES, checkAnswers, checkOwner, chooseBar, explainMapping } from '../pci/health.js';
import type { Opening, TargetKind } from '../target.js';
import type { Backend } from '../types.js';
import { kind as file } from './file.js';
import { Settings } from './settings.js';

function parse(rest: string): { name: string; bar: number | undefined } {
  const settings = new Settings('pci', rest, ['bar']);
  return { name: parseCardName(settings.plain.join()), bar: settings.integer('bar', 0, 5) };
}

/** A BAR is a file in sysfs. */
function openBar(
  rest: string,
  options: Opening,
  host: Host,
  open: (path: string, options: Opening) => Backend,
): Backend {
  const { name, bar: stated } = parse(rest);
  const mapped = /^bar(\d)$/i.exec(options.block?.space ?? '')?.[1];
  if (stated !== undefined && mapped !== undefined && stated !== Number(mapped))
    throw badInput(
      `the map has ${options.window?.name ?? 'this block'} in BAR ${mapped}, not ${stated}`,
    );
  const card = findCard(host, name);
  const bar = chooseBar(card, stated ?? (mapped === undefined ? undefined : Number(mapped)));
  checkOwner(card, options.force);
  checkAnswers(host, card, bar);

  const window = options.window ?? {
    address: 0n,
    size: bar.size,
    name: `pci:${card.address},bar=${bar.number}`,
  };
  try {
    return open(`${CARDS}/${card.address}/resource${bar.number}`, {
      ...options,
      window: { ...window, physical: bar.address + window.address },
    });
  } catch (error) {
    throw explainMapping(error, host, card);
  }
}

export const kind: TargetKind = {
  syntax: 'pci:ADDRESS',
  layout: 'space',
  allOnes: ALL_ONES,
  parse: (rest) => void parse(rest),
  open: (rest, options) => openBar(rest, options, localHost, (path, more) => file.open(path, more)),
  openRemote: (rest, options, agent) =>
    openBar(
      rest,
      options,
      agent.host,
      (path, more) => file.openRemote?.(path, more, agent) as Backend,
    ),
};
