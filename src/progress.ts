/** How far a long transfer has got. */
export interface Progress {
  readonly phase: 'read' | 'write' | 'verify';
  /** In bytes. */
  readonly done: number;
  /** It is 0 while the size of a packed image is not known. */
  readonly total: number;
}
