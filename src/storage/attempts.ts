import { PioctlError } from '../errors.js';
import { type LocalDevice, openDevice } from '../ioctl/device.js';
import type { OpenOptions } from '../native/file.js';

/** For a detail that many devices cannot give. */
export function ifAnswered<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof PioctlError) return undefined;
    throw error;
  }
}

export function closing<T>(device: LocalDevice, use: (device: LocalDevice) => T): T {
  try {
    return use(device);
  } finally {
    device.close();
  }
}

export function withDevice<T>(
  path: string,
  options: OpenOptions,
  use: (device: LocalDevice) => T,
): T {
  return closing(openDevice(path, options), use);
}
