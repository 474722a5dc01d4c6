import type { RegisterMap } from '../model.js';
import { toCHeader } from './c-header.js';
import { toMarkdown } from './markdown.js';
import { toSpec } from './to-spec.js';
import { toTypeScript } from './typescript.js';

type Warn = (message: string) => void;

const EXPORTERS = {
  yaml: (map: RegisterMap): string =>
    (require('./yaml.js') as typeof import('./yaml.js')).toYaml(map),
  json: (map: RegisterMap): string => `${JSON.stringify(toSpec(map), undefined, 2)}\n`,
  ts: toTypeScript,
  c: toCHeader,
  md: toMarkdown,
  rdl: (map: RegisterMap, warn?: Warn): string =>
    (require('./rdl.js') as typeof import('./rdl.js')).toRdl(map, warn),
};

export type ExportFormat = keyof typeof EXPORTERS;
export const EXPORT_FORMATS = Object.keys(EXPORTERS) as ExportFormat[];

/** `warn` is told of what the format cannot hold. */
export function exportMap(
  map: RegisterMap,
  format: ExportFormat,
  { warn }: { warn?: Warn } = {},
): string {
  if (!EXPORT_FORMATS.includes(format)) {
    throw new TypeError(`the format must be one of ${EXPORT_FORMATS.join(', ')}`);
  }
  return EXPORTERS[format](map, warn);
}
