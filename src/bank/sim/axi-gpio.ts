import { AXI } from '../pio/options.js';

/** One channel, behind the registers of an Avalon PIO. */
export interface Channel {
  readonly mask: number;
  /** Whether the driver has a reader for it. It then serves each change at once. */
  readonly isServed: boolean;
  read(offset: number): number;
  write(offset: number, value: number): void;
}

/** An AXI GPIO's registers, in front of its one or two channels. */
export class AxiGpioRegisters {
  #status = 0;
  #enable = 0;
  #globalEnable = 0;

  constructor(
    private readonly channels: readonly Channel[],
    private readonly hasInterrupt: boolean,
  ) {}

  get #served(): number {
    return this.channels.reduce((bits, { isServed }, i) => bits | (Number(isServed) << i), 0);
  }

  noteChange(index: number): void {
    if (this.hasInterrupt) this.#status |= 1 << index;
  }

  read(offset: number): number {
    const channel = this.channels[Math.floor(offset / AXI.channel)];
    if (channel)
      return offset % AXI.channel === AXI.tri
        ? ~channel.read(AXI.tri) & channel.mask
        : channel.read(AXI.data);
    if (offset === AXI.isr) return (this.#status &= ~this.#served);
    if (offset === AXI.ier) return this.#enable | this.#served;
    return offset === AXI.gier ? this.#globalEnable | (this.#served && 2 ** 31) : 0;
  }

  write(offset: number, value: number): void {
    const channel = this.channels[Math.floor(offset / AXI.channel)];
    const bits = this.hasInterrupt ? value & (2 ** this.channels.length - 1) : 0;
    if (channel)
      channel.write(offset % AXI.channel, offset % AXI.channel === AXI.tri ? ~value : value);
    else if (offset === AXI.isr) this.#status ^= bits;
    else if (offset === AXI.ier) this.#enable = bits;
    else if (offset === AXI.gier && this.hasInterrupt) this.#globalEnable = value & (2 ** 31);
  }
}
