/** What the driver knows of a bank that is a PIO: its options, and its copy of the output latch. */
import type { Device } from '../../ioctl/device.js';
import * as abi from '../abi.js';
import {
  EDGES,
  IRQ_TYPES,
  isAxi,
  type PioOptions,
  PORT_MODES,
  type PortOptions,
} from '../pio/options.js';
import type { Latch } from '../types.js';
import { explainBusError } from './driver-fault.js';

const modeOf = (index: number): PioOptions['mode'] => PORT_MODES[index] ?? 'bidirectional';

function queryAxi(device: Device): PioOptions {
  const [first, second] = [
    device.call(abi.PORT_INFO, { channel: 0 }),
    device.call(abi.PORT_INFO, { channel: 1 }),
  ];
  const portOf = ({
    pio: { width, mode, resetValue },
    resetDirection,
  }: typeof first): PortOptions => ({
    width,
    mode: modeOf(mode),
    resetValue,
    resetDirection: (modeOf(mode) === 'bidirectional' && resetDirection) || undefined,
  });
  const shared = {
    core: 'axi-gpio',
    setClear: false,
    bitClearing: false,
    irq: IRQ_TYPES[first.pio.irq - 1],
  } as const;
  return { ...shared, ...portOf(first), second: second.pio.width ? portOf(second) : undefined };
}

export function queryPio(device: Device, capabilities: number): PioOptions | undefined {
  if (capabilities & abi.CAPABILITY.axiGpio) return queryAxi(device);
  if (!(capabilities & abi.CAPABILITY.pio)) return undefined;
  const { width, mode, resetValue, setClear, edge, bitClearing, irq } = device.call(abi.PIO_INFO);
  return {
    width,
    mode: modeOf(mode),
    resetValue,
    setClear: setClear !== 0,
    edge: EDGES[edge - 1],
    bitClearing: bitClearing !== 0,
    irq: IRQ_TYPES[irq - 1],
  };
}

export function latchOf(device: Device, pio: PioOptions): Latch {
  return {
    peek: (channel) =>
      (isAxi(pio)
        ? device.call(abi.PORT_INFO, { channel: channel - 1 }).pio
        : device.call(abi.PIO_INFO)
      ).latch,
    update(clear, flip, channel) {
      try {
        return (
          isAxi(pio)
            ? device.call(abi.PORT_UPDATE, { clear, flip, channel: channel - 1 })
            : device.call(abi.PIO_UPDATE, { clear, flip })
        ).old;
      } catch (error) {
        throw explainBusError(device, error);
      }
    },
  };
}
