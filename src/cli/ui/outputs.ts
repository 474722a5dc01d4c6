/** The outputs of PIOs, some of which cannot be read back. */
import { PIO } from '../../bank/pio/options.js';
import type { Value } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import type { Assignment } from '../../map/assignments.js';
import type { OpenBoard } from '../../map/board.js';
import type { Register } from '../../map/register.js';
import { hex } from '../../numbers.js';
import type { Poller } from './poller.js';
import { portOf } from './views.js';

export class Outputs {
  /** What each data register was last given, and how many losses there had been. */
  readonly #written = new Map<string, [value: bigint, losses: number]>();

  constructor(
    private readonly board: OpenBoard,
    private readonly poller: Poller,
  ) {}

  #remembered(path: string): bigint | undefined {
    const [value, losses] = this.#written.get(path) ?? [];
    return losses === this.poller.losses ? value : undefined;
  }

  /** The latch, if it is a port's and is known. `value` is what the register read. It costs no access. */
  of(register: Register, value?: Value): Value | undefined {
    const port = portOf(this.board, register);
    if (!port || port.options.mode === 'input') return undefined;
    if (port.options.mode === 'output') return value;
    return register.bank().latch?.peek(port.channel) ?? this.#remembered(register.path);
  }

  /** The assignment that gives one output a level, and leaves the others. */
  assignmentFor(register: Register, pin: number, isHigh: boolean): string {
    const port = portOf(this.board, register);
    if (!port || !Number.isInteger(pin) || pin < 0 || pin >= port.options.width)
      throw badInput(`${register.path} has no pin ${pin}`);
    const { block, options } = port;
    const bit = 1n << BigInt(pin);
    const strobe = options.setClear
      ? block.registers.find(({ offset }) => offset === (isHigh ? PIO.outset : PIO.outclear))
      : undefined;
    if (strobe) return `${block.name}.${strobe.name}=${hex(bit)}`;
    if (options.mode === 'output') return `${register.path}:${pin}=${Number(isHigh)}`;
    const latch = this.of(register);
    if (latch === undefined)
      throw badInput(`the outputs of ${register.path} are not known; write a whole value first`);
    return `${register.path}=${hex(isHigh ? BigInt(latch) | bit : BigInt(latch) & ~bit)}`;
  }

  /** Follows a write that has been made. */
  note({ register, field, bits }: Assignment): void {
    const [, block, strobe] = /^(.*)\.out(set|clear)$/.exec(register.path) ?? [];
    const path = block === undefined ? register.path : `${block}.data`;
    const [old, placed] = [this.#remembered(path), bits << BigInt(field.lsb)];
    if (strobe === undefined) this.#written.set(path, [placed, this.poller.losses]);
    else if (old !== undefined)
      this.#written.set(path, [
        strobe === 'set' ? old | placed : old & ~placed,
        this.poller.losses,
      ]);
  }
}
