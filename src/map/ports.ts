/** A simulated design's other ports, as the registers of a block of their own. */
import { Bank } from '../bank/bank.js';
import { SimpleBackend } from '../bank/run-steps.js';
import type { Backend, BankInfo, Ports, Value, Width } from '../bank/types.js';
import { ofWidth } from '../bank/values.js';
import { behaviourOf } from './access.js';
import type { BlockModel } from './model.js';

export const PORT_BLOCK = 'port';
const SLOT = 8;

class PortBackend extends SimpleBackend implements Backend {
  readonly info: BankInfo;
  readonly clock: Backend['clock'];

  constructor(
    private readonly design: Ports,
    { clock, info }: Bank,
  ) {
    super();
    const size = SLOT * design.list.length;
    this.info = { ...info, name: PORT_BLOCK, size, widths: [32, 64] };
    this.clock = clock;
  }

  read(offset: number, width: Width): Value {
    return ofWidth(this.design.read(offset / SLOT), width);
  }

  write(offset: number, _: Width, value: Value): void {
    this.design.write(offset / SLOT, BigInt(value));
  }
}

/** Each port is a register with one field, which is what a reference to it means. */
export function openPorts(design: Bank): { block: BlockModel; bank: Bank } | undefined {
  const { ports } = design;
  if (!ports) return undefined;
  const registers = ports.list.map(({ name, width, isOutput }, index) => {
    const behaviour = behaviourOf(isOutput ? 'ro' : 'rw');
    const fields = [{ name: '', lsb: 0, width, ...behaviour }];
    return {
      name,
      offset: SLOT * index,
      width: width > 32 ? 64 : 32,
      reset: 0n,
      ...behaviourOf('ro'),
      fields,
    } as const;
  });
  const bank = new Bank(new PortBackend(ports, design));
  const block = {
    name: PORT_BLOCK,
    address: 0n,
    unplaced: 'it is not on the bus',
    size: bank.info.size,
    registers,
  };
  return { block, bank };
}
