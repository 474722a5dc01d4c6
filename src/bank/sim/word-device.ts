import { bitMask } from '../../numbers.js';
import type { Value, Width } from '../types.js';
import { ofWidth } from '../values.js';
import type { SimulatedDevice } from './simulator.js';

/**
 * A device with 32-bit registers and no byte enables, like most FPGA cores. The interconnect splits
 * a 64-bit access in two, and a narrow write reaches the whole register with its other lanes zero.
 */
export abstract class WordDevice implements SimulatedDevice {
  abstract readonly size: number;
  protected abstract readWord(offset: number): number;
  protected abstract writeWord(offset: number, value: number): void;

  read(offset: number, width: Width): Value {
    const lane = offset % 4;
    let value = BigInt(this.readWord(offset - lane) >>> 0);
    if (width === 64) value |= BigInt(this.readWord(offset + 4) >>> 0) << 32n;
    return ofWidth((value >> BigInt(8 * lane)) & bitMask(width), width);
  }

  write(offset: number, width: Width, value: Value): void {
    const lane = offset % 4;
    const bits = BigInt(value) << BigInt(8 * lane);
    this.writeWord(offset - lane, Number(bits & bitMask(32)));
    if (width === 64) this.writeWord(offset + 4, Number(bits >> 32n));
  }
}
