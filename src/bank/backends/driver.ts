/** `dev:` targets: the banks of our own driver. */
import { badInput, hasCode, PioctlError } from '../../errors.js';
import { deviceNames, devicePath } from '../../ioctl/device-folder.js';
import type { Device } from '../../ioctl/device.js';
import { type Host, localHost } from '../../ioctl/host.js';
import type { IoctlCodes } from '../../ioctl/define.js';
import type { Output } from '../../ioctl/layout.js';
import { NativeFile } from '../../native/file.js';
import * as abi from '../abi.js';
import {
  burstOutcome,
  collectBurst,
  decodeBatch,
  encodeBatch,
  encodeBurst,
  MAX_BATCH_BYTES,
  readOpValue,
  wordsOf,
  writeOp,
} from '../batch-codec.js';
import type {
  Backend,
  BankInfo,
  Burst,
  BurstOutcome,
  Latch,
  Outcome,
  Step,
  Value,
  Width,
} from '../types.js';
import { widthsOf } from '../values.js';
import { type Subscribe, subscribeTo } from './driver-events.js';
import { explainBusError } from './driver-fault.js';
import { latchOf, queryPio } from './driver-pio.js';
import { MappedBackend } from './mapped.js';

export const DRIVER = 'pioctl';

type RawInfo = Output<typeof abi.info>;

export class DriverBackend implements Backend {
  readonly latch: Latch | undefined;
  #spare: ArrayBuffer | undefined;
  readonly #op = new Uint8Array(abi.op.size);
  readonly #words = wordsOf(this.#op);

  constructor(
    protected readonly device: Device,
    readonly info: BankInfo,
    readonly subscribe: Subscribe,
  ) {
    this.latch = info.pio && latchOf(device, info.pio);
  }

  #single(command: IoctlCodes, step: Step): Value {
    writeOp(this.#words, 0, step);
    try {
      this.device.send(command, this.#op);
    } catch (error) {
      throw explainBusError(this.device, error);
    }
    return readOpValue(this.#words, 0, step.width);
  }

  read(offset: number, width: Width): Value {
    return this.#single(abi.READ, { op: 'read', offset, width, mask: 0, value: 0, waitUs: 0 });
  }

  write(offset: number, width: Width, value: Value): void {
    this.#single(abi.WRITE, { op: 'write', offset, width, mask: 0, value, waitUs: 0 });
  }

  modify(offset: number, width: Width, mask: Value, value: Value): Value {
    return this.#single(abi.MODIFY, { op: 'modify', offset, width, mask, value, waitUs: 0 });
  }

  /** Any signal ends a wait in the driver, even a child's SIGCHLD. This goes on from that wait. */
  run(steps: readonly Step[]): Outcome {
    const results = [];
    for (let rest = steps; ;) {
      const start = performance.now();
      const { results: more, error } = this.#runOnce(rest);
      if (rest === steps && !error) return { results: more };
      results.push(...more);
      const [wait, ...later] = rest.slice(more.length);
      if (error?.code !== 'INTERRUPTED' || !wait) return { results, error };

      // How long the wait has lasted is known only if it came first.
      const spentUs = more.length ? 0 : Math.floor((performance.now() - start) * 1000);
      rest = [{ ...wait, waitUs: Math.max(0, wait.waitUs - spentUs) }, ...later];
    }
  }

  get #room(): ArrayBuffer {
    return (this.#spare ??= new ArrayBuffer(MAX_BATCH_BYTES));
  }

  /** Gives what the OS said, if it failed. */
  #send(batch: Uint8Array): PioctlError | undefined {
    try {
      this.device.send(this.info.readOnly ? abi.READ_BATCH : abi.BATCH, batch);
      return undefined;
    } catch (error) {
      if (!(error instanceof PioctlError)) throw error;
      return explainBusError(this.device, error);
    }
  }

  #runOnce(steps: readonly Step[]): Outcome {
    const bytes = encodeBatch(steps, this.#room);
    return decodeBatch(bytes, steps, this.device.path, this.#send(bytes));
  }

  burst(burst: Burst): BurstOutcome | undefined {
    const bytes = encodeBurst(burst, this.#room);
    const outcome = burstOutcome(bytes, burst, this.device.path, this.#send(bytes));
    if (burst.op === 'read') collectBurst(bytes, burst, outcome.done);
    return outcome;
  }

  close(): void {
    this.device.close();
  }
}

function explainOpenFailure(error: unknown, path: string, host: Host): unknown {
  if (hasCode(error, 'NOT_FOUND')) {
    const names = deviceNames(DRIVER, host);
    const cure = names.length
      ? `the banks are ${names.join(', ')}`
      : 'there are none: load the pioctl driver, and give it a device-tree node or a memory bank';
    return error.explain(`there is no bank at ${path}; ${cure}`);
  }
  if (hasCode(error, 'PERMISSION_DENIED') && host === localHost) {
    return error.explain(
      `no permission to open ${path}; on Linux, install 70-pioctl.rules and join the group "pioctl"; on Windows, run as an administrator`,
    );
  }
  return error;
}

function openNode(
  host: Host,
  path: string,
  readOnly: boolean,
): { device: Device; readOnly: boolean } {
  try {
    return { device: host.open(path, { access: readOnly ? 'read' : 'read-write' }), readOnly };
  } catch (error) {
    if (hasCode(error, 'READ_ONLY') && !readOnly) return openNode(host, path, true);
    throw explainOpenFailure(error, path, host);
  }
}

function queryInfo(device: Device): RawInfo {
  let raw;
  try {
    raw = device.call(abi.INFO);
  } catch (error) {
    if (!hasCode(error, 'UNSUPPORTED', 'INVALID')) throw error;
    throw error.explain(`${device.path} is not a bank of the pioctl driver`, 'UNSUPPORTED');
  }
  if (raw.abiVersion === abi.ABI_VERSION) return raw;
  throw new PioctlError(
    'UNSUPPORTED',
    `the driver has ABI ${raw.abiVersion}, not ${abi.ABI_VERSION}; use one from the same release`,
    { operation: 'info', path: device.path },
  );
}

function toBankInfo(device: Device, raw: RawInfo, readOnly: boolean): BankInfo {
  return {
    name: raw.name,
    backend: 'driver',
    size: Number(raw.size),
    address: raw.capabilities & abi.CAPABILITY.memory ? undefined : raw.address,
    widths: widthsOf(raw.widths),
    readOnly: readOnly || !(raw.capabilities & abi.CAPABILITY.write),
    atomic: true,
    mappable: Boolean(raw.capabilities & abi.CAPABILITY.mmap),
    pio: queryPio(device, raw.capabilities),
  };
}

function mapBank(device: Device, raw: RawInfo, info: BankInfo, subscribe: Subscribe): Backend {
  if (!(device.file instanceof NativeFile))
    throw badInput('a bank on another machine cannot be mapped');
  try {
    return new MappedBackend(device.file, BigInt(raw.mmapOffset), info, subscribe);
  } catch (error) {
    if (hasCode(error, 'UNSUPPORTED')) {
      throw error.explain(`${info.name} cannot be mapped; add pioctl,allow-mmap to its node`);
    }
    if (hasCode(error, 'PERMISSION_DENIED')) {
      throw error.explain(
        `${info.name} shares a page with its neighbours, so mapping it needs CAP_SYS_RAWIO; ` +
          'open it without mmap, or give it whole pages',
      );
    }
    if (!hasCode(error, 'IO_ERROR')) throw error;
    // The failed mapping has closed the file.
    const again = localHost.open(device.path, { access: 'read' });
    const explained = explainBusError(again, error);
    again.close();
    throw explained;
  }
}

export interface DriverOptions {
  readonly readOnly: boolean;
  readonly mmap: boolean;
  readonly host: Host;
  readonly Kind?: typeof DriverBackend;
}

export function openDriver(
  target: { readonly name?: string; readonly path?: string },
  options: DriverOptions,
): Backend {
  const { host, Kind = DriverBackend } = options;
  const path = target.name === undefined ? target.path : devicePath(DRIVER, target.name, host);
  if (path === undefined)
    throw badInput('without a map, write dev:NAME; "pioctl list" has the names');

  const { device, readOnly } = openNode(host, path, options.readOnly);
  try {
    const raw = queryInfo(device);
    const info = toBankInfo(device, raw, readOnly);
    const subscribe: Subscribe = (mask, channel) =>
      raw.capabilities & abi.CAPABILITY.events
        ? subscribeTo(openNode(host, path, false).device, mask, channel)
        : undefined;
    return options.mmap ? mapBank(device, raw, info, subscribe) : new Kind(device, info, subscribe);
  } catch (error) {
    device.close();
    throw error;
  }
}
