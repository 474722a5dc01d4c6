import type { Bank } from '../bank/bank.js';
import { openTarget } from '../bank/open.js';
import { parseTarget } from '../bank/target.js';
import { formatAccess } from '../bank/trace.js';
import { badInput } from '../errors.js';
import type { Call } from './command.js';
import type { Terminal } from './terminal.js';

/** What commands share: the terminal, and the devices that they have open. */
export class Session {
  readonly #banks: Bank[] = [];

  constructor(readonly terminal: Terminal) {}

  print(...lines: string[]): void {
    this.terminal.out(lines.map((line) => `${line}\n`).join(''));
  }

  /** A bigint becomes a string, because JSON readers round large numbers. */
  printJson(value: unknown): void {
    const replace = (_: string, item: unknown): unknown =>
      typeof item === 'bigint' ? `0x${item.toString(16)}` : item;
    this.print(JSON.stringify(value, replace, 2));
  }

  warn(message: string): void {
    this.terminal.err(`pioctl: ${message}\n`);
  }

  /** Checks the call's target now, and opens it on first use. */
  bank(call: Call, readOnly: boolean): () => Bank {
    const text = call.text('target') ?? this.terminal.env.PIOCTL_TARGET;
    if (!text) throw badInput('no target: give -t TARGET or set PIOCTL_TARGET; try -t sim:');
    const target = parseTarget(text);

    let bank: Bank | undefined;
    return () => {
      if (bank) return bank;
      bank = openTarget(target, {
        readOnly,
        mmap: call.flag('mmap'),
        trace: call.flag('trace')
          ? (access) => this.terminal.err(`${formatAccess(access)}\n`)
          : undefined,
      });
      this.#banks.push(bank);
      return bank;
    };
  }

  close(): void {
    for (const bank of this.#banks.splice(0)) bank.close();
  }
}
