/** What a kind of target is. Each is described once, in `targets/` or by `registerTarget`. */
import type { ViaOptions } from '../remote/via.js';
import type { Agent } from './backends/remote.js';
import type { Simulator } from './sim/simulator.js';
import type { Addressing, Backend, Endian, Width } from './types.js';

export const BANK_NAME = /^\w[\w.-]{0,62}$/;

/** Part of an address space or of a file. */
export interface Window {
  readonly address: bigint;
  readonly size: number;
  /** @internal A file may end this early, as a dump does that stops at the last register. */
  readonly leastSize?: number | undefined;
  /** @internal Where the CPU sees it, if it is part of a file. */
  readonly physical?: bigint | undefined;
  /** What traces and errors call it. */
  readonly name?: string | undefined;
  /** For a simulated chip. Each of its registers takes 8 bytes if offsets count registers. */
  readonly addressing?: Addressing | undefined;
}

/**
 * Where a map's blocks are.
 * - `bank`: the target is one block, from offset 0.
 * - `space`: at their addresses. Offsets count from the start of the target.
 * - `windows`: at their addresses; but the target as a whole cannot be opened.
 * - `names`: each is the target of this kind that has its name.
 */
export type Layout = 'bank' | 'space' | 'windows' | 'names';

/** What is known of a target before it is opened. */
export interface Traits {
  /** The default is `bank`. */
  readonly layout?: Layout;
  /** The width of an access by offset that states none. The default is 32. */
  readonly width?: Width;
  /** The order in which the backend puts bytes together. The default is `little`. */
  readonly endian?: Endian;
  /** Set for a chip, whose offsets need no alignment: what they count. */
  readonly addressing?: Addressing | undefined;
  /** For a `bank`: the name of the map's block that it is, unless the user chooses another. */
  readonly name?: string | undefined;
  /** @internal What a value of all ones may mean there. */
  readonly allOnes?: string;
  /** @internal The file that it is. */
  readonly path?: string | undefined;
  /** @internal The other files that it reads, and those that it writes. */
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  /** @internal It is RTL in a simulator, with time and ports of its own. */
  readonly isDesign?: boolean;
  /** @internal It takes a `simulator`, and reaches no hardware. */
  readonly isSimulated?: boolean;
}

/** @internal */
export interface BlockFacts {
  readonly addressBits?: 8 | 16 | undefined;
  readonly spi?: string | undefined;
  readonly space?: string | undefined;
}

/** What a kind's `open` is told. */
export interface Opening extends ViaOptions {
  readonly readOnly: boolean;
  readonly mmap: boolean;
  readonly force: boolean;
  /** @internal */
  readonly window?: Window | undefined;
  /** @internal */
  readonly simulator?: Simulator | undefined;
  /** @internal What the map says of the block. */
  readonly block?: BlockFacts | undefined;
}

/** `rest` is what follows the colon. */
export interface TargetKind<B = Backend> extends Traits {
  /** How it is written, as in `mem:ADDRESS+SIZE`. */
  readonly syntax?: string;
  /** Throws if `rest` is wrong, and opens nothing. What it returns overrides the kind's traits. */
  parse?(rest: string): Traits | undefined;
  open(rest: string, options: Opening): B;
  /** @internal The same, with each file that it reads at the path that `find` gives. */
  relocate?(rest: string, find: (path: string) => string): string;
  /** @internal Without this, it cannot be reached over a link. */
  openRemote?(rest: string, options: Opening, agent: Agent): Backend;
}

export interface Target extends Traits {
  readonly scheme: string;
  readonly rest: string;
  readonly kind: TargetKind;
  readonly layout: Layout;
  readonly width: Width;
  readonly endian: Endian;
}
