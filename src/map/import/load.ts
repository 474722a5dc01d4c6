/** Recognises a map's format by its content. Each importer loads on first use. */
import { statSync } from 'node:fs';
import { isBlob, parseBlob } from '../../devicetree/blob.js';
import type { TreeNode } from '../../devicetree/tree.js';
import { decodeText, readUserFile } from '../../text.js';
import type { RegisterMap } from '../model.js';
import { Report } from './report.js';

export interface LoadOptions {
  /** For a .sopcinfo with several: the module, or MODULE.INTERFACE, whose addresses to use. */
  readonly master?: string | undefined;
  /** For text that is not UTF-8 and does not say so, such as `shift_jis`. */
  readonly encoding?: string | undefined;
}

const FORMATS =
  'YAML or JSON with "blocks", CSV with a header row, SVD, .sopcinfo or a device tree';

function fromTree(root: TreeNode, report: Report): RegisterMap {
  return (require('./device-tree.js') as typeof import('./device-tree.js')).importDeviceTree(
    root,
    report,
  );
}

function fromXml(text: string, report: Report, { master }: LoadOptions): RegisterMap {
  const root = (require('./xml.js') as typeof import('./xml.js')).parseXml(text, report);
  if (root.tag === 'device') {
    return (require('./svd/device.js') as typeof import('./svd/device.js')).importSvd(root, report);
  }
  if (root.tag === 'EnsembleReport') {
    const { importSopcinfo } =
      require('./sopcinfo/blocks.js') as typeof import('./sopcinfo/blocks.js');
    return importSopcinfo(root, report, master);
  }
  const cure =
    root.tag === 'system'
      ? 'generate the system, and use its .sopcinfo'
      : 'expected SVD or .sopcinfo';
  return report.fail(root.line, `XML that starts with <${root.tag}> is not a map; ${cure}`);
}

function fromText(text: string, report: Report, options: LoadOptions): RegisterMap {
  if (/^\s*</.test(text)) return fromXml(text, report, options);

  const { compileSource, isSource } =
    require('../../devicetree/dtc.js') as typeof import('../../devicetree/dtc.js');
  if (isSource(text))
    return fromTree(parseBlob(compileSource(text, report.source), report.source), report);

  const isOurs = /^\s*\{/.test(text) || /^[ \t]*["']?blocks["']?\s*:/im.test(text);
  if (!isOurs && (require('./csv/table.js') as typeof import('./csv/table.js')).findHeader(text)) {
    return (require('./csv/rows.js') as typeof import('./csv/rows.js')).importCsv(text, report);
  }
  if (isOurs || /^(\{|[\w$]+:(\s|$))/m.test(text)) {
    return (require('./yaml.js') as typeof import('./yaml.js')).importYaml(text, report);
  }
  return report.fail(1, `not a map; expected ${FORMATS}`);
}

export function importBytes(bytes: Buffer, path: string, options: LoadOptions): RegisterMap {
  const report = new Report(path);
  if (isBlob(bytes)) return fromTree(parseBlob(bytes, path), report);
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4))) {
    report.fail(undefined, 'this is a workbook or an archive; save the sheet as CSV');
  }
  const warn = (message: string): void => report.warn(undefined, message);
  return fromText(decodeText(bytes, path, { encoding: options.encoding, warn }), report, options);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** `path` may also be a device tree's folder, such as /proc/device-tree. */
export function loadMap(path: string, options: LoadOptions = {}): RegisterMap {
  if (typeof path !== 'string') throw new TypeError('loadMap takes the path of a file');
  if (!isFolder(path)) return importBytes(readUserFile(path), path, options);
  const { readTreeFolder } =
    require('../../devicetree/folder.js') as typeof import('../../devicetree/folder.js');
  return fromTree(readTreeFolder(path), new Report(path));
}
