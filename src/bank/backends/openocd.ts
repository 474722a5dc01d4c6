/** `openocd:` targets: a system bus over JTAG, through the Tcl port of a running OpenOCD. */
import { badInput, PioctlError } from '../../errors.js';
import { hex } from '../../numbers.js';
import { oneLine, suggest } from '../../text.js';
import { Peer } from '../peer/peer.js';
import { runInParts, SimpleBackend } from '../run-steps.js';
import type { BankInfo, Outcome, Step, Value, Width } from '../types.js';

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly target: string | undefined;
  /** OpenOCD drops the bits of an address that its port does not have, so we must not send them. */
  readonly addressBits: number;
  readonly timeoutMs: number;
}

const END = '\x1a';
/** One access over a slow adapter. */
const STEP_MS = 100;

/** Only numbers go in, and the name of a target that OpenOCD itself has listed. */
function toTcl(target: string, { op, offset, width, mask, value }: Step): string {
  const place = `${hex(offset)} ${width}`;
  const read = `[${target} read_memory ${place} 1 phys]`;
  const write = (data: string): string => `${target} write_memory ${place} ${data} phys`;
  if (op === 'read') return `lappend r ${read}`;
  if (op === 'write') return `${write(hex(value))}; lappend r -`;
  const [kept, set] = [~Number(mask) >>> 0, (Number(value) & Number(mask)) >>> 0];
  return `set v ${read}; ${write(`[expr {$v & ${hex(kept)} | ${hex(set)}}]`)}; lappend r $v`;
}

export class OpenOcdBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly #path: string;
  readonly #target: string;
  #peer: Peer;

  constructor(private readonly server: Server) {
    super();
    this.#path = `OpenOCD at ${server.host}:${server.port}`;
    this.#peer = this.#connect();
    try {
      this.#target = this.#chooseTarget();
    } catch (error) {
      this.close();
      throw error;
    }
    const size = 2 ** server.addressBits;
    const common = {
      address: 0n,
      size,
      widths: [8, 16, 32],
      readOnly: false,
      atomic: false,
    } as const;
    this.info = { name: this.#target, backend: 'openocd', ...common };
  }

  #connect(): Peer {
    return new Peer({ host: this.server.host, port: this.server.port }, END);
  }

  /** `body` adds its results to `r`. The port has no status, so one is put in front. */
  #ask(body: string, steps: number): { words: string[]; failure: string | undefined } {
    if (this.#peer.hasFailed) {
      this.#peer.close();
      this.#peer = this.#connect();
    }
    const script = `apply {{} {set r {}; set c [catch {${body}} e]; return "pioctl $c [join $r]\\n$e"}}`;
    const { text, remarks, isTimeout } = this.#peer.ask(
      script,
      this.server.timeoutMs + steps * STEP_MS,
    );
    const path = this.#path;
    if (text === undefined && /ECONNREFUSED|ENOTFOUND|EAI_AGAIN/.test(remarks)) {
      const cure = 'start it, and give the port that its log has for tcl connections';
      throw new PioctlError('NOT_FOUND', `there is no ${path} (${remarks}); ${cure}`, {
        operation: 'open',
        path,
        outcome: 'not-run',
      });
    }
    if (text === undefined) {
      const cure = steps
        ? 'whether the access ran is not known'
        : 'is that its Tcl port, and not the one for telnet or GDB?';
      const message = `${path}: ${remarks || 'it closed the connection'}; ${cure}`;
      throw new PioctlError(isTimeout ? 'TIMEOUT' : 'GONE', message, { path, outcome: 'unknown' });
    }
    const [, status, words = '', failure = ''] = /^pioctl (\d) (.*)\n([^]*)$/.exec(text) ?? [];
    if (status === undefined)
      throw new PioctlError(
        'UNSUPPORTED',
        `${path} must be 0.12 or later; it said "${oneLine(text).slice(0, 200)}"`,
        { path },
      );
    return {
      words: words.split(' ').filter(Boolean),
      failure: status === '0' ? undefined : oneLine(failure),
    };
  }

  /** A memory port needs no halted CPU, so one of those comes first. */
  #chooseTarget(): string {
    const listing =
      'lappend r [info commands read_memory]; foreach t [target names] {lappend r "$t,[$t cget -type]"}';
    const [command, ...pairs] = this.#ask(listing, 0).words;
    if (command !== 'read_memory')
      throw new PioctlError(
        'UNSUPPORTED',
        `${this.#path} has no read_memory; it must be 0.12 or later`,
        { path: this.#path },
      );
    const targets = pairs
      .map((pair) => pair.split(','))
      .filter(([name = '']) => /^[\w.-]+$/.test(name));
    const names = targets.map(([name = '']) => name);
    const { target: wanted } = this.server;
    if (wanted !== undefined && !names.includes(wanted))
      throw badInput(`${this.#path} has no target "${wanted}"${suggest(wanted, names)}`);

    const ports = targets.filter(([, type]) => type === 'mem_ap').map(([name = '']) => name);
    const [only, second] = wanted === undefined ? (ports.length ? ports : names) : [wanted];
    if (only === undefined)
      throw badInput(`${this.#path} has no target; its configuration must create one`);
    if (second === undefined) return only;
    throw badInput(
      `${this.#path} has the targets ${names.join(', ')}; choose one with target=NAME`,
    );
  }

  #runPart(steps: readonly Step[]): Outcome {
    const { words, failure } = this.#ask(
      steps.map((step) => toTcl(this.#target, step)).join('; '),
      steps.length,
    );
    const results = words.map((word) => (word === '-' ? undefined : Number(word)));
    const step = steps[results.length];
    if (!step) return { results };
    const message =
      `${this.#target}: the ${step.width}-bit ${step.op} at ${hex(step.offset)} failed (${failure ?? 'no answer'}); ` +
      "nothing answers there, or the target needs a halt, and OpenOCD's log says which";
    return {
      results,
      error: new PioctlError('IO_ERROR', message, { operation: step.op, path: this.#path }),
    };
  }

  /** The accesses between two waits are one round trip. */
  override run(steps: readonly Step[]): Outcome {
    return runInParts(
      this,
      steps,
      ({ op }) => op === 'poll' || op === 'delay',
      (part) => this.#runPart(part),
    );
  }

  #one(op: Step['op'], offset: number, width: Width, mask: Value, value: Value): Value {
    const { results, error } = this.#runPart([{ op, offset, width, mask, value, waitUs: 0 }]);
    if (error) throw error;
    return results[0] ?? 0;
  }

  read(offset: number, width: Width): Value {
    return this.#one('read', offset, width, 0, 0);
  }

  write(offset: number, width: Width, value: Value): void {
    this.#one('write', offset, width, 0, value);
  }

  override modify(offset: number, width: Width, mask: Value, value: Value): Value {
    return this.#one('modify', offset, width, mask, value);
  }

  override close(): void {
    this.#peer.close();
  }
}
