/** From a bitstream to banks that can be read. */
import { randomBytes } from 'node:crypto';
import { openBank } from '../bank/open.js';
import type { TreeNode } from '../devicetree/tree.js';
import { hasCode, PioctlError } from '../errors.js';
import { type Host, readText, type StagedFile } from '../ioctl/host.js';
import { loadMap } from '../map/import/load.js';
import { type BlockModel, checkIsMap, type RegisterMap } from '../map/model.js';
import { openMap } from '../map/open.js';
import { systemIdsOf } from '../map/system-id.js';
import { hex } from '../numbers.js';
import { checkOptions } from '../options.js';
import { applyOn } from '../overlay/apply.js';
import { MANAGERS, OPERATING } from '../overlay/fabric.js';
import type { OverlayFile } from '../overlay/file.js';
import { chooseBanks } from '../overlay/generate.js';
import { rejected } from '../overlay/graft.js';
import { hostFor, type ViaOptions } from '../remote/via.js';
import { letSignalsIn } from '../sleep.js';
import { type Bitstream, readBitstream } from './bitstream.js';
import { bridgesToAdd, findBoard, type FpgaBoard, unsupported } from './board.js';
import { explainFailure } from './failure.js';
import { designOverlay } from './overlay.js';
import {
  checkAgainstMap,
  checkModePins,
  checkPart,
  type Peek,
  readModePins,
  settingDoubts,
} from './suitability.js';
import { OVERLAY, Tenants } from './tenants.js';

export interface LoadFpgaOptions extends ViaOptions {
  /** It gives the banks. An .xsa is its own. */
  readonly map?: RegisterMap | undefined;
  /** The default is the PIOs, the system ID and the blocks that have no `owner`. */
  readonly blocks?: readonly string[] | undefined;
  /** The region's path in the device tree, if the board has several. */
  readonly region?: string | undefined;
  readonly allowMmap?: boolean | undefined;
  /** Load although Linux cannot take the bridges down. */
  readonly force?: boolean | undefined;
  /** Refuse if the board's clocks or AXI widths are not known to be the design's. */
  readonly strict?: boolean | undefined;
  /** It counts only until the old banks are taken off. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?:
    ((progress: { phase: 'write'; done: number; total: number }) => void) | undefined;
  /** Told of each doubt that is no reason to stop. */
  readonly warn?: ((message: string) => void) | undefined;
}

export interface LoadedFpga {
  /** As targets. */
  readonly banks: readonly string[];
  /** The system ID blocks that read as the map says. */
  readonly checked: readonly string[];
}

const KEYS = [
  'map',
  'blocks',
  'region',
  'allowMmap',
  'force',
  'strict',
  'signal',
  'onProgress',
  'warn',
  'via',
  'linkTimeoutMs',
];
/** The file goes in pieces that take about this long, so that an abort is heard and a damaged one costs little. */
const PIECE = { ms: 250, leastBytes: 4096, mostBytes: 2 ** 20 };

async function stopIfAborted(signal: AbortSignal | undefined): Promise<void> {
  await letSignalsIn();
  signal?.throwIfAborted();
}

function blocksOf({ map, blocks, warn }: LoadFpgaOptions): BlockModel[] {
  if (!map) return [];
  const ids = systemIdsOf(map).map(({ block }) => block);
  const isUsual = (block: BlockModel): boolean => block.owner === undefined || ids.includes(block);
  if (!blocks?.length && !map.blocks.some(isUsual)) return [];
  return chooseBanks(
    map,
    { blocks: blocks?.length ? [...blocks, ...ids.map(({ name }) => name)] : undefined, warn },
    isUsual,
  );
}

/** The constructor needs no board, `check` changes nothing, and `run` does the rest. */
export class Loading {
  readonly blocks: readonly BlockModel[];
  readonly #firmware: string;
  #firstTree: TreeNode | undefined;

  constructor(
    private readonly host: Host,
    private readonly bitstream: Bitstream,
    private readonly options: LoadFpgaOptions,
  ) {
    checkAgainstMap(bitstream, options.map);
    this.blocks = blocksOf(options);
    // The user's file name never reaches the board.
    this.#firmware = `pioctl-${randomBytes(6).toString('hex')}.${bitstream.family === 'altera' ? 'rbf' : 'bin'}`;
  }

  readonly #peek: Peek = (address) => {
    const { via, linkTimeoutMs } = this.options;
    try {
      const bank = openBank(`mem:${hex(address)}+4`, { via, linkTimeoutMs, readOnly: true });
      try {
        return bank.batch([{ op: 'read', offset: 0 }])[0] as number;
      } finally {
        bank.close();
      }
    } catch (error) {
      if (error instanceof PioctlError && error.outcome === undefined) return undefined;
      throw error;
    }
  };

  check(): { board: FpgaBoard; bridges: number[] | string; tenants: Tenants } {
    const board = findBoard(this.host, this.options.region);
    checkPart(board, this.bitstream);
    const tenants = new Tenants(board, this.blocks, (this.#firstTree ??= board.root));
    const bridges = bridgesToAdd(
      board,
      tenants.overlays.some(({ name }) => name === OVERLAY),
    );
    if (typeof bridges === 'string' && !this.options.force)
      throw unsupported(
        `${bridges}. If the boot loader has enabled them, --force loads with them up`,
      );
    return { board, bridges, tenants };
  }

  async #send(file: StagedFile, { signal, onProgress }: LoadFpgaOptions): Promise<void> {
    const { bytes } = this.bitstream;
    for (let [done, size] = [0, PIECE.leastBytes]; done < bytes.length;) {
      await stopIfAborted(signal);
      const [piece, startMs] = [bytes.subarray(done, done + size), performance.now()];
      file.write(piece);
      done += piece.length;
      size =
        performance.now() - startMs < PIECE.ms
          ? Math.min(2 * size, PIECE.mostBytes)
          : Math.max(size / 2, PIECE.leastBytes);
      onProgress?.({ phase: 'write', done, total: bytes.length });
    }
  }

  async #configure(
    { manager, region }: FpgaBoard,
    overlay: OverlayFile | undefined,
  ): Promise<readonly string[]> {
    const folder = `${MANAGERS}/${manager.device}`;
    const confirm = (): void => {
      if (readText(`${folder}/state`, this.host) !== OPERATING)
        throw rejected('the kernel reported no error');
    };
    if (!region) {
      this.host.write(`${folder}/flags`, Buffer.from('0'));
      this.host.write(`${folder}/firmware`, Buffer.from(this.#firmware));
      confirm();
    }
    const applied = overlay && (await applyOn(this.host, overlay, { name: OVERLAY }));
    confirm();
    return applied?.banks ?? [];
  }

  #checkId(): string[] {
    const { map, via, linkTimeoutMs } = this.options;
    if (!map) return [];
    const board = openMap(map, 'dev:', { via, linkTimeoutMs, readOnly: true });
    try {
      return board.checkId();
    } finally {
      board.close();
    }
  }

  #stage(): StagedFile {
    try {
      return this.host.stageFirmware(this.#firmware);
    } catch (error) {
      if (!hasCode(error, 'PERMISSION_DENIED', 'READ_ONLY')) throw error;
      throw error.explain(
        `${error.message}; loading an FPGA needs root, and a firmware folder that can be written`,
      );
    }
  }

  async run(more: Pick<LoadFpgaOptions, 'signal' | 'onProgress'> = {}): Promise<LoadedFpga> {
    const options = { ...this.options, ...more };
    const { path } = this.bitstream;
    const { board, bridges, tenants } = this.check();
    tenants.refuseIfInUse();
    const pins = readModePins(board, this.#peek);
    checkModePins(pins);
    const doubts = settingDoubts(board, options.map, this.#peek);
    if (options.strict && doubts.length)
      throw rejected(`nothing was changed: ${doubts.join('. Also, ')}`);
    const cargo = {
      path,
      firmware: this.#firmware,
      blocks: this.blocks,
      bridges: typeof bridges === 'string' ? [] : bridges,
      allowMmap: options.allowMmap ?? false,
    };
    const overlay = designOverlay(board, tenants, cargo, options.warn);
    for (const doubt of doubts) options.warn?.(doubt);

    const file = this.#stage();
    try {
      await this.#send(file, options);
      // Sending may have taken minutes.
      const current = this.check().tenants;
      current.refuseIfInUse();
      await stopIfAborted(options.signal);
      current.evict();
      try {
        const banks = await this.#configure(board, overlay);
        if (options.map && current.fixed.length)
          options.warn?.("the banks of the boot tree stay unbound, and the map's take their place");
        return { banks: options.map ? banks : current.rebindFixed(), checked: this.#checkId() };
      } catch (error) {
        if (!(error instanceof PioctlError) || error.outcome !== undefined) throw error;
        const explained = explainFailure(error, board, path, pins);
        this.check().tenants.evict();
        throw explained;
      }
    } finally {
      file.close();
    }
  }
}

/** `path` is an .rbf, .bit, .bin or .xsa. It replaces the design, and all our banks in the fabric. */
export async function loadFpga(path: string, options: LoadFpgaOptions = {}): Promise<LoadedFpga> {
  checkOptions(options, KEYS);
  if (options.map !== undefined) checkIsMap(options.map, 'loadFpga');
  const bitstream = readBitstream(path);
  const map = options.map ?? (bitstream.isMap ? loadMap(path) : undefined);
  const host = hostFor(options);
  try {
    return await new Loading(host, bitstream, { ...options, map }).run();
  } finally {
    host.release();
  }
}
