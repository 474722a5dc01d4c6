import { badInput, misuse } from '../errors.js';
import { localHost } from '../ioctl/host.js';
import type { ViaOptions } from '../remote/via.js';
import { Bank } from './bank.js';
import type { Simulator } from './sim/simulator.js';
import { parseTarget, type Target, type Window } from './target.js';
import { TracedBackend, type Tracer } from './trace.js';
import type { Backend } from './types.js';

export interface BankOptions extends ViaOptions {
  readonly readOnly?: boolean;
  /** For `dev:`: map the registers. That is faster, but `modify` is no longer atomic. */
  readonly mmap?: boolean;
  /** For `i2c:`: use an address even though a kernel driver owns it. */
  readonly force?: boolean;
  /** Called after each bus access. */
  readonly trace?: Tracer;
  /** For `sim:`: the board to use, instead of a new demo board. */
  readonly simulator?: Simulator;
  /** For `file:`, `sim:` and a bare `mem:`: the part to open. */
  readonly window?: Omit<Window, 'address'> & { readonly address: bigint | number };
}

function toWindow({ window }: BankOptions, target: Target): Window | undefined {
  if (!window) return undefined;
  const { address, size } = window;
  if (target.kind !== 'file' && target.kind !== 'sim' && (target.kind !== 'mem' || target.window)) {
    throw new TypeError('window is only for file:, sim: and a bare mem:');
  }
  const exact = typeof address === 'bigint' || Number.isSafeInteger(address);
  if (!exact || address < 0 || address >= 2 ** 63 || !Number.isSafeInteger(size) || size < 1) {
    throw misuse('INVALID', 'a window needs an address of 0 or more and a size of 1 or more');
  }
  return { ...window, address: BigInt(address) };
}

/** Only the backend that a target needs is loaded. */
const backends = {
  driver: () => require('./backends/driver.js') as typeof import('./backends/driver.js'),
  file: () => require('./backends/file.js') as typeof import('./backends/file.js'),
  i2c: () => require('./backends/i2c.js') as typeof import('./backends/i2c.js'),
  mem: () => require('./backends/mem.js') as typeof import('./backends/mem.js'),
  remote: () => require('./backends/remote.js') as typeof import('./backends/remote.js'),
  simulator: () => require('./backends/simulator.js') as typeof import('./backends/simulator.js'),
  uio: () => require('./backends/uio.js') as typeof import('./backends/uio.js'),
};

export function newDemoBoard(): Simulator {
  const { DemoBoard } = require('./sim/demo-board.js') as typeof import('./sim/demo-board.js');
  return new DemoBoard();
}

function openBackend(target: Target, options: BankOptions): Backend {
  const { readOnly = false, mmap = false } = options;
  const window = toWindow(options, target) ?? (target.kind === 'mem' ? target.window : undefined);
  if (options.via) return backends.remote().openRemote(target, window, options);
  switch (target.kind) {
    case 'dev':
      return backends.driver().openDriver(target, { readOnly, mmap, host: localHost });
    case 'mem':
      if (!window) throw badInput('without a map, write mem:ADDRESS+SIZE');
      return backends.mem().openMem(window, readOnly);
    case 'uio':
      return backends.uio().openUio(target.name, target.map, readOnly);
    case 'file':
      return backends.file().openFile(target.path, window, readOnly);
    case 'i2c':
      return backends.i2c().openI2c(target, readOnly, options.force ?? false);
    case 'sim':
      return new (backends.simulator().SimulatorBackend)(
        options.simulator ?? newDemoBoard(),
        window,
        readOnly,
      );
  }
}

export function openTarget(target: Target, options: BankOptions): Bank {
  // A test that passes a simulator must never reach real hardware by a slip in its target.
  if (options.simulator && target.kind !== 'sim') throw new TypeError('simulator is only for sim:');
  const backend = openBackend(target, options);
  return new Bank(options.trace ? new TracedBackend(backend, options.trace) : backend);
}

export function openBank(target: string, options: BankOptions = {}): Bank {
  return openTarget(parseTarget(target), options);
}
