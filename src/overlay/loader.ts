/** The three loaders behind one configfs folder: ours, the vendors' and dtbocfg. */
import { RUNNING_TREE } from '../devicetree/folder.js';
import { hasCode, PioctlError } from '../errors.js';
import { FIRMWARE, type Host, readText } from '../ioctl/host.js';
import { requireLinux } from '../ioctl/system.js';
import { kernelConfig } from '../ioctl/kernel-config.js';
import { linuxError } from '../native/os-error.js';

const CONFIGFS = '/sys/kernel/config';
export const OVERLAYS = `${CONFIGFS}/device-tree/overlays`;

const AT_BOOT =
  'apply the overlay at boot instead, from U-Boot or from config.txt on a Raspberry Pi, as docs/overlays.md shows';

/** Undefined where the kernel does not say. */
function canApplyOverlays(host: Host): boolean | undefined {
  return (
    kernelConfig(host)?.('OF_OVERLAY') ??
    host.read('/proc/kallsyms')?.includes(' of_overlay_remove')
  );
}

/** Why overlays cannot be applied here, with the cure; or undefined if they can. */
export function loaderProblem(host: Host): string | undefined {
  if (host.changedAt(OVERLAYS) !== undefined) return undefined;
  if (host.changedAt(RUNNING_TREE) === undefined) return 'this machine has no device tree';
  const isAble = canApplyOverlays(host);
  if (isAble === false) return `this kernel was built without CONFIG_OF_OVERLAY; ${AT_BOOT}`;
  if (!/ configfs /.test(readText('/proc/mounts', host) ?? '')) {
    return `configfs is not mounted; run "mount -t configfs none ${CONFIGFS}"`;
  }
  const otherwise = isAble ? '' : `. That needs CONFIG_OF_OVERLAY; without it, ${AT_BOOT}`;
  return `this kernel has no overlay loader; load ours with "modprobe pioctl-overlay"${otherwise}`;
}

export function requireLoader(host: Host): void {
  requireLinux('applying overlays', host.system);
  const problem = loaderProblem(host);
  if (problem !== undefined)
    throw new PioctlError('UNSUPPORTED', problem, { operation: 'overlay', path: OVERLAYS });
}

/** One overlay's folder. */
export class Slot {
  readonly #folder: string;

  constructor(
    private readonly host: Host,
    readonly name: string,
  ) {
    this.#folder = `${OVERLAYS}/${name}`;
  }

  #has(attribute: string): boolean {
    return this.host.list(this.#folder).includes(attribute);
  }

  #text(attribute: string): string {
    return readText(`${this.#folder}/${attribute}`, this.host) ?? '';
  }

  #set(attribute: string, value: string | Uint8Array): void {
    this.host.write(`${this.#folder}/${attribute}`, Buffer.from(value));
  }

  #asRoot(call: () => void): void {
    try {
      call();
    } catch (error) {
      throw hasCode(error, 'PERMISSION_DENIED')
        ? error.explain('applying and removing overlays needs root')
        : error;
    }
  }

  get madeAt(): number | undefined {
    return this.host.changedAt(this.#folder);
  }

  /** What was given to the loader, where that can still be found. */
  get blob(): Buffer | undefined {
    const written = this.host.read(`${this.#folder}/dtbo`);
    if (written?.length) return written;
    return this.#text('path') ? this.host.read(`${FIRMWARE}/${this.#text('path')}`) : undefined;
  }

  /** A vendor's status may say "applied" after a failure, which empties dtbo and path. */
  get isApplied(): boolean {
    if (!this.#has('path')) return this.#text('status') === '1';
    return (
      this.#text('status') === 'applied' && (this.#text('path') !== '' || this.blob !== undefined)
    );
  }

  make(): void {
    this.#asRoot(() => this.host.makeFolder(this.#folder));
  }

  load(blob: Buffer): void {
    this.#set('dtbo', blob);
    if (!this.#has('path')) this.#set('status', '1');
    const errno = Number(this.#text('error'));
    if (errno) {
      const error = linuxError(errno, 'overlay', this.#folder);
      throw error.explain(`the kernel refused it (${error.errnoName ?? ''})`, 'REJECTED');
    }
    if (!this.isApplied)
      throw new PioctlError('REJECTED', 'the kernel refused it', {
        operation: 'overlay',
        path: this.#folder,
      });
  }

  /** Whether `unload` fails if the overlay stays. Only ours does; with the others, the caller must look. */
  get reportsRemoval(): boolean {
    return this.#has('remove');
  }

  unload(): void {
    this.#asRoot(() => {
      if (this.reportsRemoval) this.#set('remove', '1');
      else if (!this.#has('path') && this.isApplied) this.#set('status', '0');
      this.host.removeFolder(this.#folder);
    });
  }
}
