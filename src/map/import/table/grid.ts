/** A sheet as text, whatever file it came from. */

export interface GridRow {
  readonly line: number;
  readonly cells: readonly string[];
  /** For each empty cell that is part of a merged one: where that lies. */
  readonly merged?: readonly ('above' | 'left' | undefined)[];
}

export interface Grid {
  /** Set for one of a workbook's several sheets. */
  readonly name?: string | undefined;
  readonly delimiter?: string;
  readonly rows: readonly GridRow[];
}

/** 0 is A, and 26 is AA. */
export function letterOf(index: number): string {
  return (
    (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : '') +
    String.fromCharCode(65 + (index % 26))
  );
}

export function indexOfLetter(letters: string): number {
  return Buffer.from(letters.toUpperCase()).reduce((index, code) => index * 26 + code - 64, 0) - 1;
}
