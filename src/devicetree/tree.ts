/** A device tree in memory. */
export class TreeNode {
  readonly #properties = new Map<string, Buffer>();
  readonly #children = new Map<string, TreeNode>();

  /** `fill` adds its properties and children, the first time that either is needed. */
  constructor(
    readonly name: string,
    readonly parent?: TreeNode,
    private fill?: (node: TreeNode) => void,
  ) {
    parent?.children.set(name, this);
  }

  #filled(): this {
    const { fill } = this;
    this.fill = undefined;
    fill?.(this);
    return this;
  }

  get properties(): Map<string, Buffer> {
    return this.#filled().#properties;
  }

  get children(): Map<string, TreeNode> {
    return this.#filled().#children;
  }

  get path(): string {
    if (!this.parent) return '/';
    return `${this.parent.parent ? this.parent.path : ''}/${this.name}`;
  }

  /** The name without its unit address. */
  get baseName(): string {
    return this.name.split('@', 1)[0] ?? '';
  }

  has(property: string): boolean {
    return this.properties.has(property);
  }

  strings(property: string): string[] {
    return this.properties.get(property)?.toString().split('\0').slice(0, -1) ?? [];
  }

  string(property: string): string | undefined {
    return this.strings(property)[0];
  }

  cells(property: string): number[] {
    const bytes = this.properties.get(property) ?? Buffer.alloc(0);
    return Array.from({ length: bytes.length >>> 2 }, (_, i) => bytes.readUInt32BE(4 * i));
  }

  cell(property: string): number | undefined {
    return this.cells(property)[0];
  }

  get phandle(): number | undefined {
    return this.cell('phandle') ?? this.cell('linux,phandle');
  }

  get enabled(): boolean {
    return ['okay', 'ok'].includes(this.string('status') ?? 'okay');
  }

  /** The child with this name, which is made if there is none. */
  child(name: string): TreeNode {
    return this.children.get(name) ?? new TreeNode(name, this);
  }

  /** The node at a path below this one. */
  find(path: string): TreeNode | undefined {
    return path
      .split('/')
      .filter(Boolean)
      .reduce<TreeNode | undefined>((node, name) => node?.children.get(name), this);
  }

  /** This node and all below it, parents first. */
  *walk(): Generator<TreeNode> {
    yield this;
    for (const child of this.children.values()) yield* child.walk();
  }

  get hasSymbols(): boolean {
    return this.children.has('__symbols__');
  }

  /** On a root: each label of `dtc -@`, and its node's path. */
  symbols(): Map<string, string> {
    const table = this.children.get('__symbols__');
    const labels = [...(table?.properties.keys() ?? [])].filter((label) => label !== 'name');
    return new Map(labels.map((label) => [label, table?.string(label) ?? '']));
  }

  /** On an overlay's root: the nodes that say what to add, and where. */
  fragments(): TreeNode[] {
    return [...this.children.values()].filter(({ children }) => children.has('__overlay__'));
  }
}

/** The opposite of `TreeNode.cells`. */
export const cellBytes = (...cells: number[]): Buffer =>
  Buffer.from(Uint32Array.from(cells).buffer).swap32();

/** One number from its cells, of which the first is the highest. */
export const joinCells = (cells: readonly number[]): bigint =>
  cells.reduce((value, cell) => (value << 32n) | BigInt(cell), 0n);
