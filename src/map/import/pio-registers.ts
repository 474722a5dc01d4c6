import { PIO, type PioOptions } from '../../bank/pio/options.js';
import { type Behaviour, behaviourOf } from '../access.js';
import type { RegisterModel } from '../model.js';

function dataBehaviour({ mode }: PioOptions): Behaviour {
  if (mode === 'input') return behaviourOf('ro');
  return { read: mode === 'output' ? 'plain' : 'separate', write: 'store' };
}

/** Exactly the registers that a core with these options has. */
export function pioRegisters(pio: PioOptions): RegisterModel[] {
  const strobe: Behaviour = { read: 'none', write: 'w1s' };
  const all: [keyof typeof PIO, unknown, Behaviour, string][] = [
    ['data', true, dataBehaviour(pio), 'The port'],
    ['direction', pio.mode === 'bidirectional', behaviourOf('rw'), '1 makes a pin an output'],
    ['interruptmask', pio.irq, behaviourOf('rw'), '1 lets a pin interrupt'],
    ['edgecapture', pio.edge, behaviourOf(pio.bitClearing ? 'w1c' : 'wc'), 'The edges seen'],
    ['outset', pio.setClear, strobe, '1 sets an output'],
    ['outclear', pio.setClear, { ...strobe, write: 'w1c' }, '1 clears an output'],
  ];
  return all
    .filter(([, exists]) => exists)
    .map(([name, , behaviour, description]) => ({
      name,
      description,
      offset: PIO[name],
      width: 32,
      reset: name === 'data' && pio.mode !== 'input' ? BigInt(pio.resetValue) : 0n,
      ...behaviour,
      fields: [{ name: 'value', lsb: 0, width: pio.width, ...behaviour }],
    }));
}
