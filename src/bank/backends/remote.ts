/** Any target but `sim:`, on another machine. The agent makes each speak the driver's commands. */
import { badInput, hasCode, type PioctlError } from '../../errors.js';
import { Device } from '../../ioctl/device.js';
import * as c from '../../ioctl/layout.js';
import { linuxError } from '../../native/os-error.js';
import { hex } from '../../numbers.js';
import { TYPE } from '../../remote/protocol.js';
import type { RemoteFile } from '../../remote/remote-file.js';
import { RemoteHost, type RemoteOpening } from '../../remote/remote-host.js';
import * as abi from '../abi.js';
import { decodeBatch, encodeBatch } from '../batch-codec.js';
import { explainTransfer } from '../i2c/adapter.js';
import type { I2cTarget } from '../i2c/target.js';
import type { BankOptions } from '../open.js';
import type { Target, Window } from '../target.js';
import type { Backend, BankInfo, Convoy, Outcome, Step, Value, Width } from '../types.js';
import { widthsOf } from '../values.js';
import { DriverBackend, openDriver } from './driver.js';
import { i2cInfo, ownedError } from './i2c.js';
import { findUio, uioName } from './uio.js';
import { subscribeToUio } from './uio-events.js';

/** An I2C transaction on a slow bus, for the time-out of a batch of them. */
const STEP_MS = 1;

/** Every call is a batch, so that there is one way for a failure to come back. */
class RemoteBackend extends DriverBackend {
  readonly pollSliceUs = 100_000;
  explain = (error: PioctlError): PioctlError => error;

  get #file(): RemoteFile {
    return this.device.file as RemoteFile;
  }

  get convoy(): Convoy {
    return {
      key: this.#file.host,
      run: (parts) => RemoteBackend.#runParts(parts as [RemoteBackend, Step[]][], this.#file.host),
    };
  }

  static #runParts(
    parts: readonly (readonly [RemoteBackend, readonly Step[]])[],
    host: RemoteHost,
  ): Outcome {
    const sent = parts.map(([backend, steps]) =>
      Buffer.concat([c.encode(c.u64, backend.#file.handle), encodeBatch(steps)]),
    );
    const waitMs = parts
      .flatMap(([, steps]) => steps)
      .reduce((sum, { waitUs }) => sum + waitUs / 1000 + STEP_MS, 0);
    const [only] = parts[0]?.[1].length === 1 && parts.length === 1 ? parts[0][1] : [];
    const request = { type: TYPE.batches, payload: Buffer.concat(sent), waitMs };
    const { value, payload } = host.link.request(only?.op ?? 'batch', request);

    const results = [];
    let at = 0;
    for (const [i, [backend, steps]] of parts.entries()) {
      const bytes = payload.subarray(at + c.u64.size, (at += sent[i]?.length ?? 0));
      const { path } = backend.device;
      const hasFailed = value < 0 && c.decode(abi.batch, bytes).completed < steps.length;
      const outcome = decodeBatch(
        bytes,
        steps,
        path,
        hasFailed ? linuxError(-value, 'batch', path) : undefined,
      );
      results.push(...outcome.results);
      if (outcome.error) return { results, error: backend.explain(outcome.error) };
    }
    return { results };
  }

  override run(steps: readonly Step[]): Outcome {
    return RemoteBackend.#runParts([[this, steps]], this.#file.host);
  }

  #one(op: Step['op'], offset: number, width: Width, mask: Value, value: Value): Value {
    const { results, error } = this.run([{ op, offset, width, mask, value, waitUs: 0 }]);
    if (error) throw error;
    return results[0] ?? 0;
  }

  override read(offset: number, width: Width): Value {
    return this.#one('read', offset, width, 0, 0);
  }

  override write(offset: number, width: Width, value: Value): void {
    this.#one('write', offset, width, 0, value);
  }

  override modify(offset: number, width: Width, mask: Value, value: Value): Value {
    return this.#one('modify', offset, width, mask, value);
  }
}

function openMapped(
  host: RemoteHost,
  target: string,
  name: string,
  opening: RemoteOpening,
  uio?: string,
): Backend {
  const file = host.openTarget(target, name, opening);
  const raw = c.decode(abi.info, file.opening ?? new Uint8Array(0));
  const info: BankInfo = {
    name,
    backend: 'mapped',
    size: Number(raw.size),
    address: target.startsWith('file:') ? undefined : raw.address,
    widths: widthsOf(raw.widths),
    readOnly: !opening.write,
    atomic: false,
  };
  return new RemoteBackend(new Device(file, host.system), info, () =>
    uio === undefined ? undefined : subscribeToUio(host, uio),
  );
}

function openChip(host: RemoteHost, target: I2cTarget, opening: RemoteOpening): Backend {
  const { bus, address, addressBits = 8, width, endian } = target;
  const info = i2cInfo(target, !opening.write);
  try {
    const text = `i2c:${bus}:0x${address.toString(16).padStart(2, '0')},addr=${addressBits},endian=${endian}${width ? `,width=${width}` : ''}`;
    const backend = new RemoteBackend(
      new Device(host.openTarget(text, info.name, opening), host.system),
      info,
      () => undefined,
    );
    backend.explain = (error) => explainTransfer(error, bus, address) as PioctlError;
    return backend;
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND'))
      throw error.explain(`there is no I2C bus ${bus} on ${host.link.via}`);
    throw hasCode(error, 'BUSY') ? ownedError(target) : error;
  }
}

function openOn(
  host: RemoteHost,
  target: Target,
  window: Window | undefined,
  { readOnly = false, force }: BankOptions,
): Backend {
  const opening = { write: !readOnly };
  switch (target.kind) {
    case 'dev':
      return openDriver(target, { host, readOnly, mmap: false, Kind: RemoteBackend });
    case 'mem':
      if (!window) throw badInput('without a map, write mem:ADDRESS+SIZE');
      return openMapped(
        host,
        `mem:${hex(window.address)}+${hex(window.size)}`,
        window.name ?? hex(window.address),
        opening,
      );
    case 'file':
      return openMapped(host, `file:${target.path}`, window?.name ?? target.path, {
        ...opening,
        window: window && { offset: window.address, size: window.size },
      });
    case 'uio': {
      const device = findUio(host, target.name);
      return openMapped(
        host,
        `uio:${device.slice(3)}${target.map ? `:${target.map}` : ''}`,
        uioName(host, device) || device,
        opening,
        device,
      );
    }
    case 'i2c':
      return openChip(host, target, { ...opening, force });
    case 'sim':
      throw badInput('the simulator is on this machine, so it takes no "via"');
  }
}

export function openRemote(
  target: Target,
  window: Window | undefined,
  options: BankOptions,
): Backend {
  if (options.mmap) throw badInput('a bank on another machine cannot be mapped');
  const host = RemoteHost.acquire(options.via ?? '', options.linkTimeoutMs);
  try {
    return openOn(host, target, window, options);
  } finally {
    host.release();
  }
}
