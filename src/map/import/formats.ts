/** Every format of map: how it is recognised by its content, and how it loads, on first use. */
import { isBlob, parseBlob } from '../../devicetree/blob.js';
import type { TreeNode } from '../../devicetree/tree.js';
import { decodeVerbatim, withNewlines } from '../../text.js';
import type { RegisterMap } from '../model.js';
import type { Archive } from './archive.js';
import type { Parts } from './from-spec.js';
import type { LoadOptions } from './options.js';
import type { Report } from './report.js';
import type { Element } from './xml.js';

const xml = (): typeof import('./xml-parse.js') =>
  require('./xml-parse.js') as typeof import('./xml-parse.js');
const yaml = (): typeof import('./yaml.js') => require('./yaml.js') as typeof import('./yaml.js');
const svd = (): typeof import('./svd/device.js') =>
  require('./svd/device.js') as typeof import('./svd/device.js');
const sopcinfo = (): typeof import('./sopcinfo/blocks.js') =>
  require('./sopcinfo/blocks.js') as typeof import('./sopcinfo/blocks.js');
export const zip = (): typeof import('./archive.js') =>
  require('./archive.js') as typeof import('./archive.js');
const headings = (): typeof import('./table/headings.js') =>
  require('./table/headings.js') as typeof import('./table/headings.js');
const csv = (): typeof import('./table/csv.js') =>
  require('./table/csv.js') as typeof import('./table/csv.js');
const workbook = (): typeof import('./table/workbook.js') =>
  require('./table/workbook.js') as typeof import('./table/workbook.js');
const tables = (): typeof import('./table/import.js') =>
  require('./table/import.js') as typeof import('./table/import.js');
const hwh = (): typeof import('./vivado/hwh.js') =>
  require('./vivado/hwh.js') as typeof import('./vivado/hwh.js');
export const xsa = (): typeof import('./vivado/xsa.js') =>
  require('./vivado/xsa.js') as typeof import('./vivado/xsa.js');
const ipxact = (): typeof import('./ipxact/component.js') =>
  require('./ipxact/component.js') as typeof import('./ipxact/component.js');
const rdl = (): typeof import('./rdl/import.js') =>
  require('./rdl/import.js') as typeof import('./rdl/import.js');
const litex = (): typeof import('./litex.js') =>
  require('./litex.js') as typeof import('./litex.js');
export const stockCores = (): typeof import('./stock/named.js') =>
  require('./stock/named.js') as typeof import('./stock/named.js');
const tree = (): typeof import('./device-tree.js') =>
  require('./device-tree.js') as typeof import('./device-tree.js');
const treeFolder = (): typeof import('../../devicetree/folder.js') =>
  require('../../devicetree/folder.js') as typeof import('../../devicetree/folder.js');
const dtc = (): typeof import('../../devicetree/dtc.js') =>
  require('../../devicetree/dtc.js') as typeof import('../../devicetree/dtc.js');

/** A file to import. It is decoded and parsed at most once, however many formats look at it. */
export class Input {
  #decoded: string | undefined;
  #text: string | undefined;
  #root: Element | undefined;
  #archive: Archive | undefined;

  /** A folder has no bytes. */
  constructor(
    readonly bytes: Buffer | undefined,
    readonly options: LoadOptions,
    readonly report: Report,
    readonly parts: Parts,
  ) {}

  get path(): string {
    return this.report.source;
  }

  get #verbatim(): string {
    return (this.#decoded ??= decodeVerbatim(this.bytes ?? Buffer.alloc(0), this.path, {
      encoding: this.options.encoding,
      warn: (message) => this.report.warn(undefined, message),
    }));
  }

  get text(): string {
    return (this.#text ??= withNewlines(this.#verbatim));
  }

  get isXml(): boolean {
    return /^\s*<(?!%)/.test(this.#verbatim);
  }

  get root(): Element {
    return (this.#root ??= xml().parseXml(this.#verbatim, this.report));
  }

  /** Undefined unless it is a zip file. */
  get archive(): Archive | undefined {
    if (this.bytes && this.startsWith('504b0304'))
      this.#archive ??= new (zip().Archive)(this.bytes, this.report);
    return this.#archive;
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
  /** It describes one component, so its addresses count from that component's. */
  readonly isComponent?: true;
}

const TREE = 'a device tree';
const OURS = 'YAML or JSON with "blocks"';
const OUR_KEYS =
  /^\s*\{|^[ \t]*["']?blocks["']?\s*:|^["']?(include|registers)["']?\s*:(\s|$)|^ +include: \[/im;
const TABLE = 'a table in CSV or .xlsx';
const VIVADO = '.hwh or .xsa';
const LITEX =
  /^"?csr_(base|register)"?[,;\t]|^\s*\{(?![^]*"blocks"\s*:)[^]*?"csr_(bases|registers)"\s*:/m;
const RDL =
  /^[ \t]*(`include\s*"|((external|internal)\s+)?(addrmap|regfile|reg|mem|field|signal|enum|property)\b[ \t]*(\\?\w+\s*)?(#\s*\(|(\/\/.*\s*|\s*)\{))|\baddrmap\s+\w+\s*\{/m;

const fromTree = (root: TreeNode, { report }: Input): RegisterMap =>
  tree().importDeviceTree(root, report);
const fromOurs = ({ text, report, parts }: Input): RegisterMap =>
  yaml().importYaml(text, report, parts);
const fromCsv = ({ text, report, options }: Input): RegisterMap =>
  tables().importTables([csv().readCsv(text, report)], report, options);

function refuseXml({ root, report }: Input): never {
  const cure =
    root.tag === 'system'
      ? 'generate the system, and use its .sopcinfo'
      : 'expected SVD, IP-XACT, .sopcinfo or .hwh';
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
    name: TABLE,
    recognises: ({ archive }) => archive?.has('xl/workbook.xml') === true,
    load: ({ archive, report, options }) =>
      tables().importTables(
        workbook().readWorkbook(archive as Archive, report, options.sheet),
        report,
        options,
      ),
  },
  {
    name: VIVADO,
    recognises: ({ archive }) => archive?.names.some((name) => /\.hwh$/i.test(name)) === true,
    load: ({ archive, report, options }) =>
      xsa().importXsa(archive as Archive, report, options.master),
  },
  {
    recognises: (input) => input.startsWith('504b0304', 'd0cf11e0'),
    load: ({ report }) =>
      report.fail(
        undefined,
        'an archive that is no .xlsx, and no .xsa with a block design; save a workbook as .xlsx or CSV',
      ),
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
  {
    name: VIVADO,
    recognises: (input) => input.isXml && input.root.tag === 'EDKSYSTEM',
    load: ({ root, report, options }) => hwh().importHwh(root, report, options.master),
  },
  {
    name: 'IP-XACT',
    recognises: (input) => input.isXml && input.root.tag === 'component',
    load: ({ root, report, options }) => ipxact().importIpxact(root, report, options),
    isComponent: true,
  },
  { recognises: ({ isXml }) => isXml, load: refuseXml },
  {
    name: TREE,
    recognises: ({ text }) => dtc().isSource(text),
    load: (input) => fromTree(dtc().readSource(input.text, input.path), input),
    readsUnseen: true,
  },
  {
    name: "LiteX's csr.csv or csr.json",
    recognises: ({ text }) => LITEX.test(text.slice(0, 2 ** 20)),
    load: ({ text, report }) => litex().importLitex(text, report),
  },
  {
    name: OURS,
    recognises: ({ text }) =>
      OUR_KEYS.test(text) &&
      !/^[ \t]*addrmap\s+\w+\s*\{/m.test(text.replace(/^[ \t]*["']?blocks[^]*/im, '')),
    load: fromOurs,
  },
  { name: TABLE, recognises: ({ text }) => headings().hasSureHeader(text), load: fromCsv },
  {
    name: 'SystemRDL',
    recognises: ({ text }) => RDL.test(text),
    load: ({ text, report, options }) => rdl().importRdl(text, report, options),
    isComponent: true,
  },
  {
    name: TABLE,
    recognises: ({ text, options }) =>
      (options.columns ?? headings().findDelimiter(text)?.index) !== undefined,
    load: fromCsv,
  },
  { name: OURS, recognises: ({ text }) => /^(\{|[\w$]+:(\s|$))/m.test(text), load: fromOurs },
  { recognises: ({ text }) => headings().findDelimiter(text) !== undefined, load: fromCsv },
];

export function formatOf(input: Input): Format {
  const format = FORMATS.find(({ recognises }) => recognises(input));
  if (format) return format;
  const names = [...new Set(FORMATS.flatMap(({ name }) => name ?? []).reverse())];
  const expected = `${names.slice(0, -1).join(', ')} or ${names.at(-1) ?? ''}`;
  return input.report.fail(1, `not a map; expected ${expected}`);
}
