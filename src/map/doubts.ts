import { resolve } from 'node:path';
import type { Tenant } from './site.js';

/** Ends a sentence about doubtful bits, with the map that settles every doubt in their registers. */
export function describeDoubts(tenants: readonly Tenant[], source: string): string {
  const doubts = tenants.flatMap(({ path, model }) =>
    [model, ...model.fields].flatMap((part) =>
      part.doubt ? { path: part === model ? path : `${path}.${part.name}`, ...part.doubt } : [],
    ),
  );
  const [{ access, reason } = { access: 'rw', reason: '' }] = doubts;
  return [
    `which the map does not mark but may be ${access}: ${reason}. ` +
      'Check the data sheet, and use this as the map, with rw for any that are plain:',
    '  version: 1',
    `  include: [${JSON.stringify(resolve(source))}]`,
    '  patch:',
    ...doubts.map((doubt) => `    ${JSON.stringify(doubt.path)}: { access: ${doubt.access} }`),
  ].join('\n');
}
