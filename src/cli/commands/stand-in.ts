/** What the stand-ins for devmem and memtool share. */
import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Bank } from '../../bank/bank.js';
import { type BankOptions, openTarget } from '../../bank/open.js';
import { Simulator } from '../../bank/sim/simulator.js';
import type { Target } from '../../bank/target.js';
import { parseTarget } from '../../bank/targets/index.js';
import type { Width } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { Gate } from '../../map/gate.js';
import { hex } from '../../numbers.js';
import type { Action, Call } from '../command.js';
import type { Session } from '../session.js';

/** As C's strtoull reads it, so a leading 0 is octal; but all of the text must be the number. */
export function parseCNumber(text: string, what: string, bits = 64): bigint {
  if (!/^(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
    throw badInput(
      `${what} "${text}" is not a number; write hex with 0x, and note that a leading 0 means octal`,
    );
  }
  const value = BigInt(text.replace(/^0(?=\d)/, '0o'));
  if (value >> BigInt(bits)) throw badInput(`${what} ${text} does not fit in ${bits} bits`);
  return value;
}

export interface Region {
  /** The default is physical memory. */
  readonly file: string | undefined;
  readonly address: bigint;
  readonly size: number;
  readonly width: Width;
  readonly readOnly: boolean;
}

/** A device, or a file of the kernel's such as a PCI card's `resource0`. */
function mayBeHardware(path: string): boolean {
  const status = statSync(path, { throwIfNoEntry: false });
  return status !== undefined && (!status.isFile() || /^\/(sys|proc)\//.test(realpathSync(path)));
}

/** For the addresses that a session's simulator does not reach. */
const spareMemory = new WeakMap<Session, Simulator>();

function simulatorFor(call: Call, session: Session, { address, size }: Region): Simulator {
  const simulator = session.simulator(call);
  if (address + BigInt(size) <= simulator.size) return simulator;
  const spare = spareMemory.get(session) ?? new Simulator({ size: Number.MAX_SAFE_INTEGER });
  spareMemory.set(session, spare);
  return spare;
}

/** Under `sim:`, physical memory is the simulator, and no file that may be hardware is opened. */
function chooseTarget(file: string | undefined, stated: Target | undefined): Target {
  if (stated?.isDesign && file === undefined)
    throw badInput('the target is a simulation, which has no physical memory; use read and write');
  if (stated?.isSimulated) {
    if (file === undefined || resolve(file) === '/dev/mem') return stated;
    if (mayBeHardware(file)) throw badInput(`the target is sim:, but ${file} may be hardware`);
  }
  return parseTarget(file === undefined ? 'mem:' : `file:${file}`);
}

/**
 * Refuses a read of many words if the map forbids it. The map's addresses are physical ones, or
 * offsets in the file that is the target.
 */
function passGate(call: Call, session: Session, region: Region, stated?: Target): void {
  const { file = '/dev/mem', address, size, width, readOnly } = region;
  const path = call.text('map');
  const isMapped = [stated?.path ?? '/dev/mem', '/dev/mem'].some(
    (item) => resolve(item) === resolve(file),
  );
  // One word is the very access that the user asked for; so is each word that mw lists.
  if (!path || !isMapped || !readOnly || size === width / 8) return;
  const gate = new Gate(
    session.loadMap(path, call),
    parseTarget('mem:'),
    session.gateOptions(call),
  );
  gate.checkRange('read', undefined, Number(address), size, 'dump by name to skip it');
}

export function onRegion(
  call: Call,
  session: Session,
  region: Region,
  use: (bank: Bank) => Promise<void> | void,
): Action {
  const { file, address, size, width, readOnly } = region;
  if (address % BigInt(width / 8))
    throw badInput(`the address ${hex(address)} is misaligned for ${width} bits`);
  const text = call.text('target');
  const stated = text ? parseTarget(text) : undefined;
  if (stated?.isSimulated && call.via().via) throw badInput('--via does not go with sim:');
  const target = chooseTarget(file, stated);
  session.guardTarget(target, call);
  passGate(call, session, region, stated);

  const options: BankOptions = {
    ...call.via(),
    readOnly,
    trace: session.tracer(call),
    simulator: target.isSimulated ? simulatorFor(call, session, region) : undefined,
    window: { address, size },
  };
  const board = !readOnly && call.flag('checkId') ? session.scope(call, false).board : undefined;
  return {
    check() {
      const bank = openTarget(target, options);
      try {
        bank.check({ op: 'read', offset: 0, width });
      } finally {
        bank.close();
      }
    },
    async run() {
      const bank = openTarget(target, options);
      try {
        board?.beforeWrite();
        await use(bank);
      } finally {
        bank.close();
      }
    },
  };
}
