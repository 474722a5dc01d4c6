/** A machine's devices and system files. Code that takes a Host works on a remote one too. */
import * as fs from 'node:fs';
import { hasCode } from '../errors.js';
import { NativeFile, type OpenOptions } from '../native/file.js';
import { withOsErrors } from '../native/os-error.js';
import { Device } from './device.js';
import { LOCAL_SYSTEM, type System } from './system.js';

export const FIRMWARE = '/lib/firmware';

/** A new file where the kernel looks for firmware. Closing it removes it. */
export interface StagedFile {
  write(bytes: Uint8Array): void;
  close(): void;
}

export interface Host {
  readonly system: System;
  open(path: string, options?: OpenOptions): Device;
  /** The names in a folder, with uio2 before uio10; none if it is missing. */
  list(path: string): string[];
  /** Undefined if the file is missing. With `most`, the rest of it need not be read. */
  read(path: string, most?: number): Buffer | undefined;
  /** As `read`, for paths below one folder. Over a link, they share a round trip. */
  readEach(folder: string, names: readonly string[]): (Buffer | undefined)[];
  /** Each file of a folder with its content, and each subfolder with none. */
  readFolder(path: string): [name: string, content?: Buffer][];
  /** When a file or folder last changed, in milliseconds; undefined if it is missing. */
  changedAt(path: string): number | undefined;
  /** Who may open a file, as in "mode 660, user 0, group 997". */
  describeOwner?(path: string): string;
  /** To a file that exists, such as an attribute in configfs. */
  write(path: string, bytes: Uint8Array): void;
  makeFolder(path: string): void;
  removeFolder(path: string): void;
  /** `name` is `pioctl-`, then hex digits, then `.bin` or `.rbf`. */
  stageFirmware(name: string): StagedFile;
  /** Starts to follow the kernel's log. The result gives what has been added, and stops. */
  followLog(): () => string[];
  /** Readies a link that has failed to connect anew. If it gives true, all that was open is closed. */
  revive?(asksAgent: boolean): boolean;
  /** Call it once for each `hostFor`. What is still open keeps the link up. */
  release(): void;
}

/** In /dev, /proc and /sys, a missing file is an answer and not a failure. */
export function unlessMissing<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
}

export function sortNaturally(names: string[]): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (run) => run.padStart(12, '0'));
  return names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
}

function readFolder(folder: string): [string, Buffer?][] {
  // In a device tree, the kernel lets only root read the "security-" files.
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .filter(
      (entry) => entry.isDirectory() || (entry.isFile() && !entry.name.startsWith('security-')),
    )
    .map((entry) =>
      entry.isFile() ? [entry.name, fs.readFileSync(`${folder}/${entry.name}`)] : [entry.name],
    );
}

function readStart(path: string, most: number): Buffer {
  const [bytes, file] = [Buffer.alloc(most), fs.openSync(path, 'r')];
  try {
    return bytes.subarray(0, fs.readSync(file, bytes));
  } finally {
    fs.closeSync(file);
  }
}

function writeExisting(path: string, bytes: Uint8Array): void {
  const file = fs.openSync(path, fs.constants.O_WRONLY);
  try {
    // This goes on after a short write, so a blob of over a page arrives whole.
    fs.writeFileSync(file, bytes);
  } finally {
    fs.closeSync(file);
  }
}

function stageFirmware(name: string): StagedFile {
  const path = `${FIRMWARE}/${name}`;
  withOsErrors('write', path, () => {
    fs.mkdirSync(FIRMWARE, { recursive: true });
    fs.writeFileSync(path, '', { flag: 'wx' });
  });
  return {
    // The kernel will not read a file that is still open for writing.
    write: (bytes) => withOsErrors('write', path, () => fs.appendFileSync(path, bytes)),
    close: () => fs.rmSync(path, { force: true }),
  };
}

/** Where the log may not be read, there is just nothing in it. */
export function followLog(host: Host): () => string[] {
  let log: Device;
  try {
    log = host.open('/dev/kmsg', { access: 'read', nonBlocking: true });
  } catch {
    return () => [];
  }
  const drain = (): string[] => {
    const [records, bytes] = [[] as string[], Buffer.alloc(8192)];
    try {
      for (let size; (size = log.file.read(bytes));)
        records.push(/;(.*)/.exec(bytes.toString('utf8', 0, size))?.[1] ?? '');
    } catch {
      // Records were overwritten while they were being read.
    }
    return records;
  };
  drain();
  return () => {
    const records = drain();
    log.close();
    return records;
  };
}

export const localHost: Host = {
  system: LOCAL_SYSTEM,
  open: (path, options) => new Device(new NativeFile(path, options)),
  list: (path) =>
    sortNaturally(
      unlessMissing(() => withOsErrors('list', path, () => fs.readdirSync(path))) ?? [],
    ),
  read: (path, most) =>
    unlessMissing(() =>
      withOsErrors('read', path, () => (most ? readStart(path, most) : fs.readFileSync(path))),
    ),
  readEach: (folder, names) => names.map((name) => localHost.read(`${folder}/${name}`)),
  readFolder: (path) => withOsErrors('read', path, () => readFolder(path)),
  changedAt: (path) =>
    unlessMissing(() => withOsErrors('stat', path, () => fs.statSync(path).ctimeMs)),
  write: (path, bytes) => withOsErrors('write', path, () => writeExisting(path, bytes)),
  makeFolder: (path) => withOsErrors('mkdir', path, () => fs.mkdirSync(path)),
  removeFolder: (path) => withOsErrors('rmdir', path, () => fs.rmdirSync(path)),
  describeOwner(path) {
    const { mode, uid, gid } = withOsErrors('stat', path, () => fs.statSync(path));
    return `mode ${(mode & 0o777).toString(8)}, user ${uid}, group ${gid}`;
  },
  stageFirmware,
  followLog: () => followLog(localHost),
  release: () => undefined,
};

export function readText(path: string, host = localHost): string | undefined {
  return host.read(path)?.toString().trimEnd();
}
