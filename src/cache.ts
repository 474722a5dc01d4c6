/**
 * Files that only save time. An entry is its key and then its value twice, since comparing bytes is
 * much quicker than loading a hash function. Whatever is wrong with one, it counts as missing.
 */
import * as fs from 'node:fs';
import { join } from 'node:path';

const MAX_ENTRIES = 16;
const ENTRY = /^\w+\.pioctl-cache/;

export function unlessItFails<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** Each install or build gives the program's files a new change time. */
function buildStamp(): Buffer {
  const { ctimeMs, size } = fs.statSync(__filename);
  return Buffer.from(`${ctimeMs} ${size} ${process.version} ${process.arch}\n`);
}

/** Under "sudo -E", root would leave folders there that their owner cannot write. */
function isAnothers(home: string): boolean {
  return (
    process.geteuid !== undefined &&
    unlessItFails(() => fs.statSync(home).uid) !== process.geteuid()
  );
}

export class Cache {
  private constructor(private readonly folder: string) {}

  static open(env: Readonly<Record<string, string | undefined>>): Cache | undefined {
    if (env.PIOCTL_CACHE)
      return env.PIOCTL_CACHE === 'none' ? undefined : new Cache(env.PIOCTL_CACHE);
    if (env.HOME && isAnothers(env.HOME)) return undefined;
    const home = env.XDG_CACHE_HOME || env.LOCALAPPDATA || (env.HOME && join(env.HOME, '.cache'));
    return home ? new Cache(join(home, 'pioctl')) : undefined;
  }

  #path(name: string): string {
    return join(this.folder, `${name}.pioctl-cache`);
  }

  #read(name: string): Buffer | undefined {
    const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
    const file = fs.openSync(this.#path(name), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    try {
      // Under sudo, another user could otherwise choose the code that root runs.
      const { uid, mode } = fs.fstatSync(file);
      const isForeign = process.geteuid && (uid !== process.geteuid() || mode & 0o022);
      return isForeign ? undefined : fs.readFileSync(file);
    } finally {
      fs.closeSync(file);
    }
  }

  /** `key` is all that the value was made from. */
  get(name: string, key: readonly Buffer[]): Buffer | undefined {
    let rest = unlessItFails(() => this.#read(name));
    for (const part of [buildStamp(), ...key]) {
      if (!rest?.subarray(0, part.length).equals(part)) return undefined;
      rest = rest.subarray(part.length);
    }
    const value = rest?.subarray(0, rest.length >> 1);
    return value?.length && rest?.subarray(value.length).equals(value) ? value : undefined;
  }

  #makeRoom(): void {
    const paths = fs.readdirSync(this.folder).filter((name) => ENTRY.test(name));
    const entries = paths
      .map((name) => join(this.folder, name))
      .map((path) => ({ path, time: fs.lstatSync(path).mtimeMs }))
      .sort((a, b) => b.time - a.time);
    for (const { path } of entries.slice(MAX_ENTRIES - 1)) fs.unlinkSync(path);
  }

  /** `make` runs only if the entry can be written. */
  put(name: string, key: readonly Buffer[], make: () => Buffer): void {
    const draft = `${this.#path(name)}.${process.pid}`;
    unlessItFails(() => {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.#makeRoom();
      const file = fs.openSync(draft, 'wx', 0o600);
      try {
        const value = make();
        fs.writeFileSync(file, Buffer.concat([buildStamp(), ...key, value, value]));
      } finally {
        fs.closeSync(file);
      }
      fs.renameSync(draft, this.#path(name));
    });
    unlessItFails(() => fs.unlinkSync(draft));
  }
}
