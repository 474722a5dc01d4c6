import { badInput, misuse } from '../errors.js';
import { checkOptions } from '../options.js';
import type { ViaOptions } from '../remote/via.js';
import { Bank } from './bank.js';
import type { Simulator } from './sim/simulator.js';
import type { Opening, Target, Window } from './target.js';
import { loadRemote, parseTarget } from './targets/index.js';
import { TracedBackend, type Tracer } from './trace.js';
import type { Backend } from './types.js';

export interface BankOptions extends ViaOptions {
  readonly readOnly?: boolean;
  /** For `dev:`: map the registers. That is faster, but `modify` is no longer atomic. */
  readonly mmap?: boolean;
  /** For `i2c:` and `pci:`: use a device even though a kernel driver owns it. */
  readonly force?: boolean;
  /** Called after each bus access. */
  readonly trace?: Tracer;
  /** For `sim:`: the board to use, instead of a new demo board. */
  readonly simulator?: Simulator;
  /** For an address space, such as `file:`, `sim:` and a bare `mem:`: the part to open. */
  readonly window?: Omit<Window, 'address'> & { readonly address: bigint | number };
  /** @internal */
  readonly facts?: Opening['block'];
}

export const BANK_OPTIONS = [
  'readOnly',
  'mmap',
  'force',
  'trace',
  'simulator',
  'window',
  'via',
  'linkTimeoutMs',
];

function toWindow({ window }: BankOptions, { layout }: Target): Window | undefined {
  if (!window) return undefined;
  const { address, size } = window;
  if (layout !== 'space' && layout !== 'windows') {
    throw new TypeError('window is only for an address space: file:, sim: or a bare mem:');
  }
  const exact = typeof address === 'bigint' || Number.isSafeInteger(address);
  if (!exact || address < 0 || address >= 2 ** 63 || !Number.isSafeInteger(size) || size < 1) {
    throw misuse('INVALID', 'a window needs an address of 0 or more and a size of 1 or more');
  }
  return { ...window, address: BigInt(address) };
}

/** Refuses the options that do not go with a target. It opens nothing. */
export function checkOpening(target: Target, options: BankOptions): void {
  const { scheme, kind, isSimulated } = target;
  // A test that passes a simulator must never reach real hardware by a slip in its target.
  if (options.simulator && !isSimulated) throw new TypeError('simulator is only for sim:');
  if (options.trace && typeof options.trace !== 'function')
    throw new TypeError('trace must be a function');
  if (!options.via) return;
  if (options.mmap) throw badInput('a bank on another machine cannot be mapped');
  if (!kind.openRemote)
    throw badInput(
      `${scheme}: is on this machine, so it takes no --via; if PIOCTL_VIA is set, give --via none`,
    );
}

function openBackend(target: Target, options: BankOptions): Backend {
  checkOpening(target, options);
  const { kind, rest } = target;
  const { readOnly = false, mmap = false, force = false } = options;
  const opening = {
    ...options,
    readOnly,
    mmap,
    force,
    block: options.facts,
    window: toWindow(options, target),
  };
  const remote = options.via ? kind.openRemote?.bind(kind, rest, opening) : undefined;
  return remote ? loadRemote().withAgent(options, remote) : kind.open(rest, opening);
}

export function openTarget(target: Target, options: BankOptions): Bank {
  const backend = openBackend(target, options);
  return new Bank(options.trace ? new TracedBackend(backend, options.trace) : backend);
}

export function openBank(target: string, options: BankOptions = {}): Bank {
  checkOptions(options, BANK_OPTIONS);
  return openTarget(parseTarget(target), options);
}
