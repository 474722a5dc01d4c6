import { setTimeout as sleep } from 'node:timers/promises';
import { DRIVER } from '../bank/backends/driver.js';
import { toMicroseconds } from '../bank/check.js';
import type { TreeNode } from '../devicetree/tree.js';
import { messageOf, PioctlError } from '../errors.js';
import { deviceNames } from '../ioctl/device-folder.js';
import type { Host } from '../ioctl/host.js';
import { checkOptions } from '../options.js';
import { hostFor, type ViaOptions } from '../remote/via.js';
import { runningBase } from './base.js';
import { isBus } from './buses.js';
import { fabricDoubts, isRegion } from './fabric.js';
import { checkName, defaultName, type OverlayFile, readOverlay, suitedTo } from './file.js';
import { bankNameOf, place, rejected } from './graft.js';
import { type Loaded, loadedOn } from './list.js';
import { requireLoader, Slot } from './loader.js';
import { preflight } from './preflight.js';
import { boundDrivers, nodeExists } from './running.js';

export interface ApplyOptions extends ViaOptions {
  /** The default is the file's name. */
  readonly name?: string | undefined;
  /** How long our driver has to bind. The default is 5000. */
  readonly timeoutMs?: number | undefined;
  readonly signal?: AbortSignal;
  /** Told of each doubt that is no reason to stop. */
  readonly warn?: ((message: string) => void) | undefined;
}

export interface AppliedOverlay {
  readonly name: string;
  /** The banks that it added, as targets. */
  readonly banks: readonly string[];
  /** The paths of its other devices that no driver has taken so far. */
  readonly unbound: readonly string[];
}

const PAUSE_MS = 20;

function cureForUnbound(host: Host, added: readonly TreeNode[]): string {
  if (host.changedAt(`/sys/bus/platform/drivers/${DRIVER}`) === undefined)
    return `; it is not loaded, so run "modprobe ${DRIVER}"`;
  const buses = added.filter(isBus);
  const drivers = buses.length ? boundDrivers(host) : undefined;
  const idle = buses.find(
    (bus) => bus.string('compatible') !== 'simple-pm-bus' || !drivers?.has(bus.path),
  );
  return idle
    ? `; this kernel does not look inside ${idle.path} at run time, so put the nodes on a bus ` +
        'that it has, as "overlay generate --base" does'
    : '';
}

async function awaitBanks(
  host: Host,
  added: readonly TreeNode[],
  names: readonly string[],
  { timeoutMs = 5000, signal }: ApplyOptions,
): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const present = deviceNames(DRIVER, host);
    const missing = names.filter((name) => !present.includes(name));
    if (missing.length === 0) return;
    if (performance.now() >= deadline) {
      const cure = cureForUnbound(host, added);
      throw rejected(`the driver did not bind to ${missing.join(', ')}${cure}`);
    }
    await sleep(PAUSE_MS, undefined, { signal });
  }
}

/** Says how the undoing went. */
function undo(host: Host, slot: Slot, added: readonly TreeNode[]): string {
  try {
    slot.unload();
  } catch (error) {
    return `it could not be taken back (${messageOf(error)})`;
  }
  const left = added.find(({ path }) => nodeExists(host, path));
  return left ? `${left.path} could not be taken back, so reboot` : 'nothing was left behind';
}

/** The kernel refuses this too; but in undoing it, it turns the bridges off under the banks that are there. */
function refuseHeldRegion(host: Host, overlay: TreeNode, base: TreeNode): void {
  const targets = place(overlay, base).filter(({ node }) => node.name === '__overlay__');
  for (const { path } of targets) {
    const node = base.find(path);
    if (!node || !isRegion(node) || !node.has('firmware-name')) continue;
    const holds = ({ placed }: Loaded): boolean =>
      placed.some((item) => item.path === path && item.node.has('firmware-name'));
    const holder = loadedOn(host).find(holds);
    if (holder)
      throw rejected(
        `the overlay ${holder.name} holds the region ${path}; remove it, or put the nodes on another bus`,
      );
  }
}

export async function applyOn(
  host: Host,
  file: OverlayFile,
  options: ApplyOptions,
): Promise<AppliedOverlay> {
  const slot = new Slot(host, checkName(options.name ?? defaultName(file.path)));
  toMicroseconds(options.timeoutMs ?? 0, 'timeoutMs');
  options.signal?.throwIfAborted();
  requireLoader(host);
  if (slot.madeAt !== undefined) {
    throw new PioctlError(
      'BUSY',
      `there is already an overlay named ${slot.name}; remove it, or choose another name`,
      { operation: 'overlay' },
    );
  }

  const base = runningBase(host);
  const { root, blob } = suitedTo(base.root, file);
  const added = preflight(root, base, options.warn);
  refuseHeldRegion(host, root, base.root);
  const names = added.flatMap((node) => bankNameOf(node) ?? []);
  slot.make();
  const readLog = host.followLog();
  try {
    slot.load(blob);
    const absent = added.find(({ path }) => !nodeExists(host, path));
    if (absent) throw rejected(`the loader took it, but ${absent.path} is not in the running tree`);
    await awaitBanks(host, added, names, options);
  } catch (error) {
    const log = readLog().map((line) => `\n  kernel: ${line}`);
    const outcome = undo(host, slot, added);
    if (!(error instanceof PioctlError)) throw error;
    throw error.explain(`${file.path}: ${error.message}; ${outcome}${log.join('')}`);
  }
  readLog();
  for (const doubt of options.warn ? fabricDoubts(host, added) : []) options.warn?.(doubt);

  const others = added.filter(
    (node) =>
      node.has('compatible') && node.enabled && !isBus(node) && bankNameOf(node) === undefined,
  );
  const drivers = others.length ? boundDrivers(host) : undefined;
  return {
    name: slot.name,
    banks: names.map((name) => `dev:${name}`),
    unbound: others.map(({ path }) => path).filter((path) => !drivers?.has(path)),
  };
}

/** `input` is the path, or the bytes, of source or of a blob. After a failure, none of it is left. */
export async function applyOverlay(
  input: string | Uint8Array,
  options: ApplyOptions = {},
): Promise<AppliedOverlay> {
  checkOptions(options, ['name', 'timeoutMs', 'signal', 'warn', 'via', 'linkTimeoutMs']);
  const file = readOverlay(input);
  const host = hostFor(options);
  return applyOn(host, file, options).finally(() => host.release());
}
