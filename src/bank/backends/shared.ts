/** Lets many banks use one backend, which may be a simulation or a port that opens only once. */
import { messageOf, misuse, PioctlError } from '../../errors.js';
import type { EventSource } from '../../event-stream.js';
import { hex } from '../../numbers.js';
import { runSteps, SimpleBackend } from '../run-steps.js';
import type { Opening, TargetKind, Traits } from '../target.js';
import {
  type Backend,
  type BankEvent,
  type BankInfo,
  type Outcome,
  type Step,
  type UserBackend,
  type Value,
  type Width,
  WIDTHS,
} from '../types.js';
import { checkValue } from '../values.js';

interface Share {
  readonly rest: string;
  readonly backend: UserBackend;
  users: number;
}

/** What a user's code throws is the device failing, and has a code like any other failure. */
function guarded<T>(operation: string, path: string, call: () => T): T {
  try {
    const result = call();
    if (typeof (result as { then?: unknown } | undefined)?.then !== 'function') return result;
    (result as Promise<unknown>).then(undefined, () => undefined);
    throw new TypeError(`its ${operation} gave a promise, but a backend must be synchronous`);
  } catch (error) {
    if (error instanceof PioctlError) throw error;
    throw new PioctlError('IO_ERROR', `${path}: ${messageOf(error)}`, {
      operation,
      path,
      cause: error,
    });
  }
}

function describe(backend: UserBackend, traits: Traits, name: string): BankInfo {
  const info: Partial<BankInfo> = (backend as Partial<UserBackend>).info ?? {};
  const { size = 0, widths = [traits.width ?? 32] } = info;
  if (!Number.isSafeInteger(size) || size < 1) throw new TypeError('its info needs a size');
  if (!widths.length || !widths.every((width) => WIDTHS.includes(width)))
    throw new TypeError('its widths must be some of 8, 16, 32 and 64');
  return {
    name,
    backend: 'custom',
    atomic: false,
    addressing: traits.addressing,
    defaultWidth: traits.width,
    ...info,
    size,
    widths,
    readOnly: info.readOnly ?? false,
  };
}

/** A window of a shared backend. */
class Part implements Backend {
  constructor(
    private readonly whole: UserBackend,
    readonly info: BankInfo,
    private readonly base: number,
    readonly close: () => void,
  ) {}

  get clock(): Backend['clock'] {
    return this.whole.clock;
  }

  get ports(): Backend['ports'] {
    return this.whole.ports;
  }

  read(offset: number, width: Width): Value {
    return guarded('read', this.info.name, () =>
      checkValue(this.whole.read(this.base + offset, width), width, 'the value read'),
    );
  }

  write(offset: number, width: Width, value: Value): void {
    guarded('write', this.info.name, () => this.whole.write(this.base + offset, width, value));
  }

  /** Where the backend has no way of its own, each access goes through the checks above. */
  #hasOwn(method: 'modify' | 'run'): boolean {
    const [own, usual] = [this.whole, SimpleBackend.prototype].map((item): unknown =>
      Reflect.get(item, method),
    );
    return own !== undefined && own !== usual;
  }

  modify(offset: number, width: Width, mask: Value, value: Value): Value {
    if (!this.#hasOwn('modify'))
      return SimpleBackend.prototype.modify.call<Backend, Parameters<Backend['modify']>, Value>(
        this,
        offset,
        width,
        mask,
        value,
      );
    return guarded('modify', this.info.name, () =>
      this.whole.modify(this.base + offset, width, mask, value),
    );
  }

  run(steps: readonly Step[]): Outcome {
    if (!this.#hasOwn('run')) return runSteps(this, steps);
    const moved = steps.map((step) => ({ ...step, offset: this.base + step.offset }));
    return guarded('batch', this.info.name, () => this.whole.run(moved));
  }

  subscribe(mask: number): EventSource<BankEvent> | undefined {
    return this.whole.subscribe?.(mask, 1);
  }
}

/** The part of a backend that `options.window` names. `whole` describes the backend. */
export function windowOf(
  backend: UserBackend,
  whole: BankInfo,
  options: Opening,
  close: () => void,
): Backend {
  const { address = 0n, size = whole.size, name: part = whole.name } = options.window ?? {};
  const base = Number(address);
  if (base + (options.window?.leastSize ?? size) > whole.size) {
    const what = `${hex(size)} bytes at ${hex(address)} are out of range`;
    throw misuse('OUT_OF_RANGE', `${what}: ${whole.name} has ${hex(whole.size)} bytes`);
  }
  const info = {
    ...whole,
    name: part,
    size: Math.min(size, whole.size - base),
    address: whole.address === undefined ? options.window?.address : whole.address + address,
    widths: whole.widths.filter((width) => whole.addressing ?? base % (width / 8) === 0),
    readOnly: whole.readOnly || options.readOnly,
  };
  return new Part(backend, info, base, close);
}

class SharedBackends {
  readonly #shares = new Set<Share>();

  constructor(
    private readonly scheme: string,
    private readonly kind: TargetKind<UserBackend>,
  ) {}

  #acquire(rest: string, { readOnly, mmap, force }: Opening): Share {
    const share = [...this.#shares].find(
      (item) => item.rest === rest && (readOnly || !item.backend.info.readOnly),
    ) ?? { rest, backend: this.kind.open(rest, { readOnly, mmap, force }), users: 0 };
    if (typeof (share.backend as Partial<Backend> | undefined)?.read !== 'function')
      throw new TypeError('its open must return a backend, and not a promise');
    this.#shares.add(share);
    share.users++;
    return share;
  }

  #release(share: Share): void {
    if (--share.users > 0) return;
    this.#shares.delete(share);
    guarded('close', `${this.scheme}:${share.rest}`, () => share.backend.close());
  }

  open(rest: string, options: Opening): Backend {
    const name = `${this.scheme}:${rest}`;
    const share = guarded('open', name, () => this.#acquire(rest, options));
    try {
      const traits = { ...this.kind, ...this.kind.parse?.(rest) };
      const whole = guarded('open', name, () => describe(share.backend, traits, name));
      return windowOf(share.backend, whole, options, () => this.#release(share));
    } catch (error) {
      this.#release(share);
      throw error;
    }
  }
}

/** The same kind, but with one backend behind all the banks that are open on one target. */
export function shareBackends(scheme: string, kind: TargetKind<UserBackend>): TargetKind {
  const backends = new SharedBackends(scheme, kind);
  return {
    ...kind,
    parse: (rest) => kind.parse?.(rest),
    open: (rest, options) => backends.open(rest, options),
  };
}
