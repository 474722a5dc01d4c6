/** What the page and its server say to each other. Every number that may have 64 bits is hex text. */

export interface RegisterOutline {
  readonly name: string;
  readonly offset: string;
  readonly fieldCount: number;
  /** What else a search may find it by. */
  readonly words: string;
}

export interface BlockOutline {
  readonly name: string;
  readonly address: string;
  readonly description?: string | undefined;
  readonly registers: readonly RegisterOutline[];
}

export interface Outline {
  readonly target: string;
  readonly via?: string | undefined;
  readonly map?: string | undefined;
  readonly canWrite: boolean;
  readonly blocks: readonly BlockOutline[];
  /** The banks that may have interrupts, by their blocks' names. With no map, the one bank is `''`. */
  readonly sources: readonly string[];
}

/** A write of `bit` acts on a flag, and `verb` says how. */
export interface Effect {
  readonly verb: 'Clear' | 'Set' | 'Toggle';
  readonly bit: 0 | 1;
  /** Any write acts on all of the field. */
  readonly isWhole: boolean;
}

export interface FieldView {
  readonly ref: string;
  readonly name: string;
  readonly lsb: number;
  readonly width: number;
  readonly access: string;
  readonly description?: string | undefined;
  readonly unit?: string | undefined;
  /** A bare integer would be taken for its own number, and not for a quantity. */
  readonly isScaled: boolean;
  /** Unset where it is not known. */
  readonly resetText?: string | undefined;
  readonly canRead: boolean;
  readonly canWrite: boolean;
  /** A read gives what was written. */
  readonly readsBack: boolean;
  readonly effect?: Effect | undefined;
  /** The names that can be written; `text` is how. */
  readonly choices: readonly {
    name: string;
    text: string;
    hex: string;
    description?: string | undefined;
  }[];
}

/** The pins behind a PIO's data register. */
export interface PortView {
  readonly pins: number;
  readonly hasOutputs: boolean;
}

export interface RegisterView {
  readonly ref: string;
  readonly offset: string;
  readonly reset: string;
  /** The bits whose reset value is known. */
  readonly resetMask: string;
  /** Why it is never polled. */
  readonly obstacle?: string | undefined;
  readonly whole: FieldView;
  readonly fields: readonly FieldView[];
  readonly port?: PortView | undefined;
}

export interface FieldValue {
  readonly text: string;
  /** What a plot shows; null for a float that is no number. */
  readonly number: number | null;
}

export interface RegisterValue {
  readonly hex: string;
  /** The whole register, and then each field. */
  readonly parts: readonly FieldValue[];
  /** A PIO's output latch, where that is known. */
  readonly outputs?: string | undefined;
}

export interface Failure {
  readonly failure: string;
  /** It is the link or the bank that has failed, and not one register. */
  readonly isLost?: boolean;
}

export type Reading = RegisterValue | Failure;

export interface Interrupt {
  readonly id: number;
  readonly seconds: number;
  readonly source: string;
  readonly status: string;
  readonly note?: string | undefined;
}

export interface Listening {
  readonly source: string;
  /** Why none can come for now. */
  readonly failure?: string | undefined;
}

export interface Change {
  readonly ref: string;
  readonly before: string;
  readonly after: string;
}

/** What any page needs to catch up with the others, and with the board. */
export interface News {
  readonly version: number;
  /** The server's clock. */
  readonly seconds: number;
  readonly isPaused: boolean;
  readonly interrupts: readonly Interrupt[];
  readonly listening: readonly Listening[];
  readonly log: readonly string[];
  readonly warnings: readonly string[];
  readonly snapshot?:
    | {
        readonly of: string;
        readonly taken: string;
        readonly count: number;
        readonly skipped: number;
      }
    | undefined;
}

export type Download = 'csv' | 'vcd' | 'script' | 'snapshot';

/** Each is a POST of JSON to `/api/NAME`. */
export interface Calls {
  outline(request: object): Outline;
  describe(request: { refs: readonly string[] }): (RegisterView | Failure)[];
  /** `plotted` are those of `refs` to record. In a pause, there are no readings. */
  poll(request: { refs: readonly string[]; plotted: readonly string[] }): {
    seconds: number;
    readings?: Reading[];
  };
  pause(request: { on: boolean }): object;
  /** `seconds` is when it was asked for; one that is late is refused. So is a write. */
  read(request: { ref: string; seconds?: number | undefined }): RegisterValue;
  /** With `pin`, it is for that output of a PIO. */
  write(request: {
    ref: string;
    value: string;
    pin?: number | undefined;
    seconds?: number | undefined;
  }): object;
  listen(request: { source: string; on: boolean }): object;
  snapshot(request: { names: readonly string[] }): object;
  changes(request: object): Change[];
  download(request: { kind: Download; refs?: readonly string[]; since?: number }): { text: string };
  /** Waits for a while, unless `version` is out of date. */
  news(request: { version: number }): Promise<News>;
}
