import type { BlockModel } from '../model.js';
import type { Report } from './report.js';

/** Gives the map a warning, and the block too, so that it shows when the block is accessed. */
export function warnAbout(block: BlockModel, text: string, report: Report): BlockModel {
  report.warn(block.line, `${block.name}: ${text}`);
  const line = block.line === undefined ? '' : `:${block.line}`;
  const warning = `${report.source}${line}: ${block.name}: ${text}`;
  return { ...block, warnings: [...(block.warnings ?? []), warning] };
}
