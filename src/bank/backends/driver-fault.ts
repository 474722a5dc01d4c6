/** The driver answers EIO for good after a bus error. This asks it which access that was. */
import { hasCode, PioctlError } from '../../errors.js';
import type { Device } from '../../ioctl/device.js';
import type { Host } from '../../ioctl/host.js';
import * as abi from '../abi.js';

interface Fault {
  readonly detail: string;
  readonly cure: string;
}

const CURE =
  'check the address, and that the FPGA is configured and its bridge and clock are on; ' +
  'then apply the overlay again, or unbind and bind the device';

const CARD_CURE =
  'check the offset and the width; then run "pioctl pci unbind" and "pioctl pci bind"';

function readFault(device: Device): string | undefined {
  const { offset, bytes, flags } = device.call(abi.FAULT);
  if (bytes === 0) return undefined;
  const address = device.call(abi.INFO).address + offset;
  const kind = flags & abi.FAULT_FLAG.write ? 'write' : 'read';
  const place = `offset 0x${offset.toString(16)} (address 0x${address.toString(16)})`;
  const doubt = flags & abi.FAULT_FLAG.imprecise ? ', or an earlier access' : '';
  return `bus error: nothing answered the ${8 * bytes}-bit ${kind} at ${place}${doubt}`;
}

/** What has stopped a bank, and the cure. Undefined if nothing has, or if the driver cannot say. */
function faultOf(device: Device): Fault | undefined {
  try {
    const fault = readFault(device);
    if (fault === undefined) return undefined;
    return {
      detail: `${fault}, so the driver has stopped using this bank (EIO)`,
      cure: /pci-\w{4}-\w{4}/.test(device.path) ? CARD_CURE : CURE,
    };
  } catch (unanswered) {
    // An older driver, or a link that has failed since.
    if (unanswered instanceof PioctlError) return undefined;
    throw unanswered;
  }
}

/** It touches no register. */
export function faultAt(host: Host, path: string): Fault | undefined {
  const device = host.open(path, { access: 'read' });
  try {
    return faultOf(device);
  } finally {
    device.close();
  }
}

/** Any other failure comes back as it is. */
export function explainBusError<E>(device: Device, error: E): E | PioctlError {
  if (!hasCode(error, 'IO_ERROR') || error.errnoName !== 'EIO') return error;
  const fault = faultOf(device);
  return fault ? error.explain(`${device.path}: ${fault.detail}; ${fault.cure}`) : error;
}
