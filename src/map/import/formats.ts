/** Every format of map: how it is recognised by its content, and how it loads, on first use. */
import { isBlob, parseBlob } from '../../devicetree/blob.js';
import type { TreeNode } from '../../devicetree/tree.js';
import { decodeText } from '../../text.js';
import type { RegisterMap } from '../model.js';
import type { LoadOptions } from './options.js';
import type { Report } from './report.js';
import type { Element } from './xml.js';

const xml = (): typeof import('./xml.js') => require('./xml.js') as typeof import('./xml.js');
const yaml = (): typeof import('./yaml.js') => require('./yaml.js') as typeof import('./yaml.js');
const svd = (): typeof import('./svd/device.js') =>
  require('./svd/device.js') as typeof import('./svd/device.js');
const sopcinfo = (): typeof import('./sopcinfo/blocks.js') =>
  require('./sopcinfo/blocks.js') as typeof import('./sopcinfo/blocks.js');
const csvTable = (): typeof import('./csv/table.js') =>
  require('./csv/table.js') as typeof import('./csv/table.js');
const csvRows = (): typeof import('./csv/rows.js') =>
  require('./csv/rows.js') as typeof import('./csv/rows.js');
const tree = (): typeof import('./device-tree.js') =>
  require('./device-tree.js') as typeof import('./device-tree.js');
const treeFolder = (): typeof import('../../devicetree/folder.js') =>
  require('../../devicetree/folder.js') as typeof import('../../devicetree/folder.js');
const dtc = (): typeof import('../../devicetree/dtc.js') =>
  require('../../devicetree/dtc.js') as typeof import('../../devicetree/dtc.js');

/** A file to import. It is decoded and parsed at most once, however many formats look at it. */
export class Input {
  #text: string | undefined;
  #root: Element | undefined;

  /** A folder has no bytes. */
  constructor(
    readonly bytes: Buffer | undefined,
    readonly options: LoadOptions,
    readonly report: Report,
  ) {}

  get path(): string {
    return this.report.source;
  }

  get text(): string {
    return (this.#text ??= decodeText(this.bytes ?? Buffer.alloc(0), this.path, {
      encoding: this.options.encoding,
      warn: (message) => this.report.warn(undefined, message),
    }));
  }

  get isXml(): boolean {
    return /^\s*</.test(this.text);
  }

  get root(): Element {
    return (this.#root ??= xml().parseXml(this.text, this.report));
  }

  startsWith(...hex: string[]): boolean {
    return hex.some((start) => this.bytes?.toString('hex', 0, start.length / 2) === start);
  }
}

export interface Format {
  /** For the list of what was expected. An entry that only explains a refusal has none. */
  readonly name?: string;
  readonly recognises: (input: Input) => boolean;
  readonly load: (input: Input) => RegisterMap;
  /** It reads files that the loader does not see, so the result cannot be cached. */
  readonly readsUnseen?: true;
}

const TREE = 'a device tree';
const OURS = 'YAML or JSON with "blocks"';
const OUR_KEYS = /^\s*\{|^[ \t]*["']?blocks["']?\s*:/im;

const fromTree = (root: TreeNode, { report }: Input): RegisterMap =>
  tree().importDeviceTree(root, report);
const fromOurs = ({ text, report }: Input): RegisterMap => yaml().importYaml(text, report);

function refuseXml({ root, report }: Input): never {
  const cure =
    root.tag === 'system'
      ? 'generate the system, and use its .sopcinfo'
      : 'expected SVD or .sopcinfo';
  return report.fail(root.line, `XML that starts with <${root.tag}> is not a map; ${cure}`);
}

/** The first that recognises a file takes it. Binary formats come before any that asks for `text`. */
const FORMATS: readonly Format[] = [
  {
    name: TREE,
    recognises: ({ bytes }) => bytes === undefined,
    load: (input) => fromTree(treeFolder().readTreeFolder(input.path), input),
    readsUnseen: true,
  },
  {
    name: TREE,
    recognises: ({ bytes }) => bytes !== undefined && isBlob(bytes),
    load: (input) => fromTree(parseBlob(input.bytes as Buffer, input.path), input),
  },
  {
    recognises: (input) => input.startsWith('504b0304', 'd0cf11e0'),
    load: ({ report }) =>
      report.fail(undefined, 'this is a workbook or an archive; save the sheet as CSV'),
  },
  {
    name: 'SVD',
    recognises: (input) => input.isXml && input.root.tag === 'device',
    load: ({ root, report }) => svd().importSvd(root, report),
  },
  {
    name: '.sopcinfo',
    recognises: (input) => input.isXml && input.root.tag === 'EnsembleReport',
    load: ({ root, report, options }) => sopcinfo().importSopcinfo(root, report, options.master),
  },
  { recognises: ({ isXml }) => isXml, load: refuseXml },
  {
    name: TREE,
    recognises: ({ text }) => dtc().isSource(text),
    load: (input) => fromTree(dtc().readSource(input.text, input.path), input),
    readsUnseen: true,
  },
  { name: OURS, recognises: ({ text }) => OUR_KEYS.test(text), load: fromOurs },
  {
    name: 'CSV with a header row',
    recognises: ({ text }) => csvTable().findHeader(text) !== undefined,
    load: ({ text, report }) => csvRows().importCsv(text, report),
  },
  { name: OURS, recognises: ({ text }) => /^(\{|[\w$]+:(\s|$))/m.test(text), load: fromOurs },
];

export function formatOf(input: Input): Format {
  const format = FORMATS.find(({ recognises }) => recognises(input));
  if (format) return format;
  const names = [...new Set(FORMATS.flatMap(({ name }) => name ?? []).reverse())];
  const expected = `${names.slice(0, -1).join(', ')} or ${names.at(-1) ?? ''}`;
  return input.report.fail(1, `not a map; expected ${expected}`);
}
