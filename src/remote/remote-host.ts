/** A machine that runs pioctl-agent. */
import { misuse, PioctlError } from '../errors.js';
import { Device } from '../ioctl/device.js';
import {
  FIRMWARE,
  followLog,
  type Host,
  sortNaturally,
  type StagedFile,
  unlessMissing,
} from '../ioctl/host.js';
import * as c from '../ioctl/layout.js';
import type { OpenOptions } from '../native/file.js';
import { linuxError } from '../native/os-error.js';
import { Link } from './link.js';
import { type Frame, MAX_PAYLOAD, OPEN_FLAG, TYPE, window } from './protocol.js';
import { RemoteFile } from './remote-file.js';
import { parseRoute } from './route.js';

const DEFAULT_TIMEOUT_MS = 10_000;
/** Applying an overlay probes its drivers, and may load an FPGA. */
const OVERLAY_WAIT_MS = 30_000;
const MAX_FILE_BYTES = 2 ** 24;

/** The devices that the agent opens, and its names for them. */
const DEVICES = [
  [/^\/dev\/pioctl\//, 'dev:'],
  [/^\/dev\/gpiochip/, 'gpio:'],
  [/^\/dev\/uio/, 'irq:'],
  [/^\/dev\/kmsg$/, 'log:'],
] as const;

export interface RemoteOpening {
  readonly write: boolean;
  readonly force?: boolean;
  readonly window?: c.Input<typeof window> | undefined;
}

export class RemoteHost implements Host {
  static readonly #shared = new Map<string, RemoteHost>();

  readonly system = 'linux';
  readonly link: Link;
  readonly files = new Map<number, RemoteFile>();
  /** Its agent is too old to know that frame. */
  lacksBursts = false;
  /** Nor does it know the frame for several files. */
  #readsSingly = false;
  #users = 0;

  private constructor(via: string, timeoutMs: number) {
    this.link = new Link(via, parseRoute(via), timeoutMs, (handle) =>
      this.files.get(handle)?.wake(),
    );
  }

  /** A serial port takes one user, so all share one link, until it fails. */
  static acquire(via: string, timeoutMs = DEFAULT_TIMEOUT_MS): RemoteHost {
    if (typeof via !== 'string') throw new TypeError('via must be a string');
    if (!(timeoutMs > 0 && timeoutMs < 2 ** 30))
      throw misuse('INVALID', 'the link time-out must be more than 0, and under 12 days');
    const known = RemoteHost.#shared.get(via);
    const host = known && !known.link.hasFailed ? known : new RemoteHost(via, timeoutMs);
    RemoteHost.#shared.set(via, host);
    host.#users++;
    return host;
  }

  #closeIfIdle(): void {
    if (this.#users + this.files.size > 0) return;
    this.link.close();
    if (RemoteHost.#shared.get(this.link.via) === this) RemoteHost.#shared.delete(this.link.via);
  }

  release(): void {
    this.#users--;
    this.#closeIfIdle();
  }

  revive(asksAgent: boolean): boolean {
    if (!this.link.revive(asksAgent)) return false;
    for (const file of this.files.values()) file.lose();
    this.files.clear();
    return true;
  }

  forget({ handle }: RemoteFile): void {
    this.files.delete(handle);
    this.#closeIfIdle();
  }

  #check(result: number, operation: string, path: string): void {
    if (result >= 0) return;
    const error = linuxError(-result, operation, path);
    const { via } = this.link;
    if (error.code === 'READ_ONLY')
      throw error.explain(`${path} on ${via} is read-only, or its agent has --read-only`);
    if (error.errnoName !== 'EACCES') throw error;
    throw error.explain(
      `${path} on ${via} is not on its agent's --allow list, or not open to the agent's user`,
    );
  }

  /** `path` is what errors call it. */
  openTarget(target: string, path: string, opening: RemoteOpening): RemoteFile {
    const value = (opening.write ? OPEN_FLAG.write : 0) | (opening.force ? OPEN_FLAG.force : 0);
    const payload = Buffer.concat([c.encode(window, opening.window ?? {}), Buffer.from(target)]);
    if (payload.length > MAX_PAYLOAD) throw misuse('TOO_LONG', 'the target is too long');
    const reply = this.link.request('open', { type: TYPE.open, value, payload });
    this.#check(reply.value, 'open', path);
    return new RemoteFile(this, reply.value, path, reply.payload);
  }

  open(path: string, { access = 'read-write' }: OpenOptions = {}): Device {
    const [pattern, name] = DEVICES.find(([test]) => test.test(path)) ?? [];
    if (!pattern)
      throw new PioctlError(
        'UNSUPPORTED',
        `the agent cannot open ${path}; name a bank as dev:NAME`,
        { operation: 'open', path },
      );
    return new Device(
      this.openTarget(path.replace(pattern, name ?? ''), path, { write: access.endsWith('write') }),
      this.system,
    );
  }

  #onPath(operation: keyof typeof TYPE, path: string, value = 0): Frame {
    const waitMs = operation === 'removeFolder' ? OVERLAY_WAIT_MS : 0;
    const payload = Buffer.from(path.replace(/(?<=.)\/$/, ''));
    const reply = this.link.request(operation, { type: TYPE[operation], value, payload, waitMs });
    this.#check(reply.value, operation, path);
    return reply;
  }

  /** A folder's name ends in "/". */
  #entries(path: string): string[] {
    const names: string[] = [];
    for (;;) {
      const { payload } = this.#onPath('list', path, names.length);
      names.push(...Buffer.from(payload).toString().split('\n').slice(0, -1));
      if (payload.length < MAX_PAYLOAD / 2 || names.length > MAX_PAYLOAD) return names;
    }
  }

  list(path: string): string[] {
    return sortNaturally(
      (unlessMissing(() => this.#entries(path)) ?? []).map((name) => name.replace(/\/$/, '')),
    );
  }

  read(path: string): Buffer | undefined {
    return unlessMissing(() => {
      let [bytes, isFull] = [Buffer.alloc(0), true];
      while (isFull && bytes.length < MAX_FILE_BYTES) {
        const { payload } = this.#onPath('readFile', path, bytes.length);
        [bytes, isFull] = [Buffer.concat([bytes, payload]), payload.length === MAX_PAYLOAD];
      }
      return bytes;
    });
  }

  /** The first of them: as many as the agent fits in a reply, which may be none. */
  #readSome(folder: string, names: readonly string[]): (Buffer | undefined)[] {
    const lines = Buffer.from(`${[folder, ...names].join('\n')}\n`).subarray(0, MAX_PAYLOAD);
    const reply = this.link.request('readFile', {
      type: TYPE.readFiles,
      payload: lines.subarray(0, lines.lastIndexOf('\n')),
    });
    this.#readsSingly = reply.value < 0;
    const [bytes, files] = [Buffer.from(reply.payload), [] as (Buffer | undefined)[]];
    for (let at = 0; at < bytes.length;) {
      const [size, path] = [bytes.readInt32LE(at), `${folder}/${names[files.length] ?? ''}`];
      const payload = bytes.subarray(at + 4, (at += 4 + Math.max(size, 0)));
      unlessMissing(() => this.#check(size, 'readFile', path));
      files.push(size < 0 ? undefined : payload);
    }
    return files;
  }

  readEach(folder: string, names: readonly string[]): (Buffer | undefined)[] {
    const files: (Buffer | undefined)[] = [];
    while (files.length < names.length) {
      const rest = names.slice(files.length);
      const some = this.#readsSingly ? [] : this.#readSome(folder, rest);
      files.push(...(some.length ? some : [this.read(`${folder}/${rest[0] ?? ''}`)]));
    }
    return files;
  }

  readFolder(path: string): [string, Buffer?][] {
    const entries = this.#entries(path).filter((name) => !name.startsWith('security-'));
    const names = entries.filter((name) => !name.endsWith('/'));
    const files = this.readEach(path.replace(/\/$/, ''), names);
    return entries.map((name) =>
      name.endsWith('/') ? [name.slice(0, -1)] : [name, files.shift() ?? Buffer.alloc(0)],
    );
  }

  changedAt(path: string): number | undefined {
    return unlessMissing(
      () => Number(c.decode(c.u64, this.#onPath('stat', path).payload) / 1000n) / 1000,
    );
  }

  #openToWrite(target: string, path: string, waitMs = 0): StagedFile {
    const file = this.openTarget(target, path, { write: true });
    file.waitMs = waitMs;
    return {
      write(bytes) {
        for (let at = 0; at < bytes.length;) at += Math.max(1, file.write(bytes.subarray(at)));
      },
      close: () => file.close(),
    };
  }

  write(path: string, bytes: Uint8Array): void {
    const file = this.#openToWrite(`attribute:${path}`, path, OVERLAY_WAIT_MS);
    try {
      file.write(bytes);
    } finally {
      file.close();
    }
  }

  stageFirmware(name: string): StagedFile {
    return this.#openToWrite(`firmware:${name}`, `${FIRMWARE}/${name}`);
  }

  makeFolder(path: string): void {
    this.#onPath('makeFolder', path);
  }

  removeFolder(path: string): void {
    this.#onPath('removeFolder', path);
  }

  followLog(): () => string[] {
    return followLog(this);
  }
}
