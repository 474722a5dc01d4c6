import { extname } from 'node:path';
import { badInput } from '../../errors.js';
import { checkMap } from '../../map/check.js';
import { EXPORT_FORMATS, type ExportFormat, exportMap } from '../../map/export/export.js';
import type { Call, Prepare } from '../command.js';
import { EXIT } from '../failure.js';

const ALIASES: Readonly<Record<string, string>> = {
  yml: 'yaml',
  typescript: 'ts',
  mts: 'ts',
  h: 'c',
  markdown: 'md',
};

export const check: Prepare = (call, session) => {
  const map = session.loadMap(call.args[0] ?? '', call);
  return {
    run() {
      const problems = checkMap(map);
      if (call.flag('json')) {
        session.printJson({ problems, warnings: map.warnings });
      } else {
        for (const warning of map.warnings) session.warn(`warning: ${warning}`);
        session.print(problems.length ? problems : `${map.source}: no problems`);
      }
      return problems.length ? EXIT.failed : 0;
    },
  };
};

function formatOf(call: Call): ExportFormat {
  const word = (
    call.text('format') ??
    (extname(call.text('output') ?? '').slice(1) || 'yaml')
  ).toLowerCase();
  const format = EXPORT_FORMATS.find((name) => name === word || name === ALIASES[word]);
  if (format) return format;
  throw badInput(
    `"${word}" is not a format; give --format with one of ${EXPORT_FORMATS.join(', ')}`,
  );
}

export const exportTo: Prepare = (call, session) => {
  const format = formatOf(call);
  const map = session.loadMap(call.args[0] ?? '', call);
  return {
    run() {
      for (const warning of map.warnings) session.warn(`warning: ${warning}`);
      session.emit(call, exportMap(map, format));
    },
  };
};
