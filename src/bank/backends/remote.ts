/** Targets on another machine. The agent makes each speak the driver's commands. */
import type { PioctlError } from '../../errors.js';
import { Device } from '../../ioctl/device.js';
import * as c from '../../ioctl/layout.js';
import { linuxError } from '../../native/os-error.js';
import { burstHeader, TYPE } from '../../remote/protocol.js';
import type { RemoteFile } from '../../remote/remote-file.js';
import { RemoteHost, type RemoteOpening } from '../../remote/remote-host.js';
import type { ViaOptions } from '../../remote/via.js';
import * as abi from '../abi.js';
import { burstOutcome, decodeBatch, encodeBatch } from '../batch-codec.js';
import type {
  Backend,
  BankInfo,
  Burst,
  BurstOutcome,
  Convoy,
  Outcome,
  Step,
  Value,
  Width,
} from '../types.js';
import { widthsOf } from '../values.js';
import { DriverBackend } from './driver.js';
import type { Subscribe } from './driver-events.js';
import { explainBusError } from './driver-fault.js';
import { busErrorAt } from './mapped-fault.js';

/** An I2C transaction on a slow bus, for the time-out of a batch of them. */
const STEP_MS = 1;
/** Half a second of a serial line: long enough to keep it busy, and short enough to send again. */
const BURST_BYTES = 4096;

/** `failed` is the access that the error is about. */
type Explain = (error: PioctlError, failed: Pick<Step, 'op' | 'offset'> | undefined) => PioctlError;

/** Every call is a batch, so that there is one way for a failure to come back. */
class RemoteBackend extends DriverBackend {
  readonly pollSliceUs = 100_000;
  explain: Explain = (error) => explainBusError(this.device, error);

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
      if (outcome.error)
        return { results, error: backend.explain(outcome.error, steps[outcome.results.length]) };
    }
    return { results };
  }

  override run(steps: readonly Step[]): Outcome {
    return RemoteBackend.#runParts([[this, steps]], this.#file.host);
  }

  override burst(burst: Burst): BurstOutcome | undefined {
    const { host, handle, path } = this.#file;
    if (host.lacksBursts) return undefined;
    const { op, offset, stride, width } = burst;
    const [bytes, size, writes] = [burst.bytes.subarray(0, BURST_BYTES), width / 8, op === 'write'];
    const count = bytes.length / size;
    const head = c.encode(burstHeader, {
      offset,
      count,
      bytes: size,
      stride,
      writes: Number(writes),
    });
    const { value, payload } = host.link.request(op, {
      type: TYPE.burst,
      handle,
      payload: writes ? Buffer.concat([head, bytes]) : head,
      waitMs: count * STEP_MS,
      replyBytes: writes ? 0 : bytes.length,
    });
    const thrown = value < 0 ? linuxError(-value, op, path) : undefined;
    if (payload.length === 0 && thrown?.errnoName === 'ENOSYS') {
      host.lacksBursts = true;
      return undefined;
    }
    bytes.set(payload.subarray(abi.batch.size));
    const { done, error } = burstOutcome(payload, burst, path, thrown);
    return { done, error: error && this.explain(error, { op, offset: offset + done * stride }) };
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

interface Extras extends Omit<RemoteOpening, 'write'> {
  readonly subscribe?: Subscribe;
  /** Tells a failed access in the target's own terms. The default is for a mapping. */
  readonly explain?: Explain;
}

/** What a kind of target needs, to open itself at the other end of a link. */
export class Agent {
  /** The backend for a bank of the driver. */
  readonly Kind: typeof DriverBackend = RemoteBackend;

  constructor(readonly host: RemoteHost) {}

  /** `target` is as the agent spells it. `known` overrides what the agent says of it. */
  open(
    target: string,
    known: Pick<BankInfo, 'name' | 'readOnly'> & Partial<BankInfo>,
    { subscribe = () => undefined, explain, ...opening }: Extras = {},
  ): Backend {
    const { host } = this;
    const file = host.openTarget(target, known.name, { ...opening, write: !known.readOnly });
    const { size, address, widths } = c.decode(abi.info, file.opening ?? new Uint8Array(0));
    const info: BankInfo = {
      backend: 'mapped',
      size: Number(size),
      address,
      widths: widthsOf(widths),
      atomic: false,
      ...known,
    };
    const backend = new RemoteBackend(new Device(file, host.system), info, subscribe);
    backend.explain =
      explain ??
      ((error, failed) =>
        failed && error.errnoName === 'EIO'
          ? busErrorAt(failed.op, info.name, failed.offset)
          : error);
    return backend;
  }
}

export function withAgent(options: ViaOptions, open: (agent: Agent) => Backend): Backend {
  const host = RemoteHost.acquire(options.via ?? '', options.linkTimeoutMs);
  try {
    return open(new Agent(host));
  } finally {
    host.release();
  }
}
