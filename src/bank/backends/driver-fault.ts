/** The driver answers EIO for good after a bus error. This asks it which access that was. */
import { hasCode, PioctlError } from '../../errors.js';
import type { Device } from '../../ioctl/device.js';
import * as abi from '../abi.js';

const CURE =
  'check the address, and that the FPGA is configured and its bridge and clock are on; ' +
  'then apply the overlay again, or unbind and bind the device';

const CARD_CURE =
  'check the offset and the width; then run "pioctl pci unbind" and "pioctl pci bind"';

function describeFault(device: Device): string | undefined {
  const { offset, bytes, flags } = device.call(abi.FAULT);
  if (bytes === 0) return undefined;
  const address = device.call(abi.INFO).address + offset;
  const kind = flags & abi.FAULT_FLAG.write ? 'write' : 'read';
  const place = `offset 0x${offset.toString(16)} (address 0x${address.toString(16)})`;
  const doubt = flags & abi.FAULT_FLAG.imprecise ? ', or an earlier access' : '';
  return `bus error: nothing answered the ${8 * bytes}-bit ${kind} at ${place}${doubt}`;
}

/** Any other failure comes back as it is. */
export function explainBusError<E>(device: Device, error: E): E | PioctlError {
  if (!hasCode(error, 'IO_ERROR') || error.errnoName !== 'EIO') return error;
  let fault;
  try {
    fault = describeFault(device);
  } catch (unanswered) {
    // An older driver, or a link that has failed since.
    if (!(unanswered instanceof PioctlError)) throw unanswered;
  }
  if (fault === undefined) return error;
  return error.explain(
    `${device.path}: ${fault}, so the driver has stopped using this bank (EIO); ${/pci-\w{4}-\w{4}/.test(device.path) ? CARD_CURE : CURE}`,
  );
}
