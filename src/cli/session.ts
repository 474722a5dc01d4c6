import type { Simulator } from '../bank/sim/simulator.js';
import type { Target } from '../bank/target.js';
import { parseTarget } from '../bank/targets/index.js';
import { formatAccess, type Tracer } from '../bank/trace.js';
import { badInput } from '../errors.js';
import type { Lines } from '../gpio/lines.js';
import type { Host } from '../ioctl/host.js';
import { OpenBoard } from '../map/board.js';
import type { GateOptions } from '../map/gate.js';
import { LOAD_KEYS, loadOptionsOf } from '../map/import/options.js';
import type { RegisterMap } from '../map/model.js';
import { Scope } from '../map/scope.js';
import { MapSimulator } from '../map/simulator.js';
import type { Survey } from '../map/survey.js';
import { hostFor } from '../remote/via.js';
import type { Call, Options } from './command.js';
import { FileGuard } from './file-guard.js';
import { loadCachedMap } from './map-cache.js';
import { demo, outputFile } from './table/parts.js';
import type { Terminal } from './terminal.js';

const WARNINGS_SHOWN = 20;
const NO_MAP: RegisterMap = { source: '', blocks: [], warnings: [] };

/** Those that a script's or a shell's commands take from its command line. */
export const SHARED_OPTIONS = [
  'target',
  'map',
  'block',
  ...LOAD_KEYS,
  'selected',
  'strict',
  'checkId',
  'mmap',
  'force',
  'trace',
  'via',
  'linkTimeout',
];

function remember<K, V>(cache: Map<K, V>, key: K, make: () => V): V {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** What commands share: the terminal, the maps that they have loaded and the devices that are open. */
export class Session {
  readonly #maps = new Map<string, RegisterMap>();
  readonly #simulators = new Map<RegisterMap | undefined, Simulator>();
  readonly #hosts = new Map<string | undefined, Host>();
  readonly #scopes = new Map<RegisterMap | undefined, Map<string, Scope>>();
  readonly #warned = new Set<string>();

  /** What `--require` has loaded. */
  readonly modules: string[] = [];

  /** The files of the command, or the script, that is being prepared. */
  guard = new FileGuard();

  /** GPIO lines that keep their levels until the session ends. */
  readonly heldLines: Lines[] = [];

  /** The options that a command has unless it says otherwise. `target` and `map use` change them. */
  defaults: Options;

  /** Also gets each warning about a register. */
  onWarning: ((message: string) => void) | undefined;

  constructor(public terminal: Terminal) {
    this.defaults = {
      target: terminal.env.PIOCTL_TARGET,
      map: terminal.env.PIOCTL_MAP,
      via: terminal.env.PIOCTL_VIA,
    };
  }

  /** Makes the call's target and map, and what goes with them, the defaults. */
  adopt({ options }: Call): void {
    const kept = Object.entries(options).filter(([name]) => SHARED_OPTIONS.includes(name));
    this.defaults = Object.fromEntries(kept);
  }

  print(lines: string | readonly string[]): void {
    if (lines.length > 0)
      this.terminal.out(`${typeof lines === 'string' ? lines : lines.join('\n')}\n`);
  }

  /** A bigint becomes a string, because JSON readers round large numbers. */
  printJson(value: unknown): void {
    const replace = (_: string, item: unknown): unknown =>
      typeof item === 'bigint' ? `0x${item.toString(16)}` : item;
    this.print(JSON.stringify(value, replace, 2));
  }

  /** One compact line, for output that has no end. */
  printJsonLine(value: object): void {
    this.print(
      JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
    );
  }

  /** To the call's `--output` file, or else to standard output. */
  emit(call: Call, text: string): void {
    const path = call.text('output');
    if (path === undefined || path === '-') this.terminal.out(text);
    else this.save(path, text);
  }

  save(path: string, content: string | Uint8Array): void {
    outputFile().replaceFile(path, content);
  }

  warn(message: string): void {
    this.terminal.err(`pioctl: ${message}\n`);
  }

  /** The machine that the call is for. A link comes up on first use, and stays until the session ends. */
  host(call: Call): Host {
    const via = call.via();
    return remember(this.#hosts, via.via, () => hostFor(via));
  }

  loadMap(path: string, call: Call): RegisterMap {
    const options = loadOptionsOf(call.options);
    this.guard.add(path, 'source', 'the map');
    const map = remember(this.#maps, JSON.stringify([path, options]), () =>
      loadCachedMap(path, options, this.terminal.env),
    );
    for (const part of map.includes ?? []) this.guard.add(part, 'source', 'part of the map');
    return map;
  }

  guardTarget({ path, inputs = [], outputs = [] }: Target, call: Call): void {
    // Only an exec: link may lead back to this machine.
    if (!/^(exec:|$)/i.test(call.via().via ?? '')) return;
    for (const file of [path ?? [], inputs].flat()) this.guard.add(file, 'source', 'the target');
    for (const file of outputs) this.guard.add(file, 'output', 'the target');
  }

  #mapOf(call: Call): RegisterMap | undefined {
    const path = call.text('map');
    return path ? this.loadMap(path, call) : undefined;
  }

  /** The board behind `sim:`. Each map has one, which lasts as long as the session. */
  simulator(call: Call, map = this.#mapOf(call)): Simulator {
    return remember(this.#simulators, map, () =>
      map ? new MapSimulator(map) : demo().newDemoBoard(),
    );
  }

  tracer(call: Call): Tracer | undefined {
    if (!call.flag('trace')) return undefined;
    return (access) => this.terminal.err(`${formatAccess(access)}\n`);
  }

  gateOptions(call: Call): GateOptions {
    return {
      selected: call
        .text('selected')
        ?.split(',')
        .map((name) => name.trim())
        .filter(Boolean),
      strict: call.flag('strict'),
      onWarning: (message) => this.#warnOnce(message),
      onLoss: (message) => this.#warnOfRegister(message),
    };
  }

  showWarnings({ warnings }: RegisterMap): void {
    const more = warnings.length - WARNINGS_SHOWN;
    for (const warning of warnings.slice(0, WARNINGS_SHOWN)) this.warn(`warning: ${warning}`);
    if (more > 0) this.warn(`warning: and ${more} more, which "map check" lists`);
  }

  showSkipped({ skipped }: Survey): void {
    for (const { register, reason } of skipped) this.warn(`skipped ${register.path}: ${reason}`);
  }

  #warnOnce(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    this.#warnOfRegister(message);
  }

  #warnOfRegister(message: string): void {
    this.warn(`warning: ${message}`);
    this.onWarning?.(message);
  }

  /**
   * The call's target and map. They are checked now, and devices are opened on first use.
   * `fallback` is the map for a call that gives none.
   */
  scope(call: Call, readOnly: boolean, fallback?: RegisterMap): Scope {
    if (call.text('require')) throw badInput('--require goes on the command line, not in a script');
    const text = call.text('target');
    if (!text) throw badInput('no target: give -t TARGET or set PIOCTL_TARGET; try -t sim:');
    const target = parseTarget(text);
    this.guardTarget(target, call);
    const map = this.#mapOf(call) ?? fallback;

    const scopes = remember(this.#scopes, map, () => new Map<string, Scope>());
    const key = JSON.stringify([readOnly, SHARED_OPTIONS.map((name) => call.options[name])]);
    return remember(scopes, key, () => {
      const board = new OpenBoard(map ?? (target.isSimulated ? demo().demoMap : NO_MAP), target, {
        ...call.via(),
        ...this.gateOptions(call),
        readOnly,
        block: call.text('block'),
        checkId: call.flag('checkId'),
        mmap: call.flag('mmap'),
        force: call.flag('force'),
        trace: this.tracer(call),
        simulator: target.isSimulated ? this.simulator(call, map) : undefined,
      });
      this.host(call);
      return new Scope(board, map !== undefined);
    });
  }

  #boards(): OpenBoard[] {
    return [...this.#scopes.values()].flatMap((scopes) =>
      [...scopes.values()].map(({ board }) => board),
    );
  }

  /** After an overlay has gone on or come off, a bank's name may mean another device. */
  releaseBanks(): void {
    for (const board of this.#boards()) board.release();
  }

  /** Lets each link that has failed connect anew. With `asksAgent`, one that is silent counts too. */
  reviveLinks(asksAgent: boolean): void {
    for (const [via, host] of this.#hosts) {
      if (!host.revive?.(asksAgent)) continue;
      for (const board of this.#boards()) if (board.via === via) board.release();
      const held = this.heldLines.splice(0);
      this.heldLines.push(...held.filter((lines) => lines.host !== host));
    }
  }

  close(): void {
    for (const board of this.#boards()) board.close();
    this.#scopes.clear();
    for (const lines of this.heldLines.splice(0)) lines.close();
    for (const host of this.#hosts.values()) host.release();
    this.#hosts.clear();
  }
}
