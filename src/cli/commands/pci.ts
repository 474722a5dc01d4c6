import { bindCard, unbindCard } from '../../bank/pci/binding.js';
import { parseCardName } from '../../bank/pci/cards.js';
import type { Call, Prepare } from '../command.js';

const nameIn = ({ args: [text = ''] }: Call): string => parseCardName(text.replace(/^pci:/i, ''));

export const bind: Prepare = (call, session) => {
  const name = nameIn(call);
  return { run: () => session.print(bindCard(name, { force: call.flag('force') })) };
};

export const unbind: Prepare = (call) => {
  const name = nameIn(call);
  return { run: () => unbindCard(name) };
};
