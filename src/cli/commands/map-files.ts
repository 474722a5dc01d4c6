import { statSync } from 'node:fs';
import { dirname, extname, relative, resolve, sep } from 'node:path';
import { badInput } from '../../errors.js';
import { checkMap } from '../../map/check.js';
import { EXPORT_FORMATS, type ExportFormat, exportMap } from '../../map/export/export.js';
import { LIST_KEYS, loadOptionsOf } from '../../map/import/options.js';
import type { RegisterMap } from '../../map/model.js';
import { hasDoubt } from '../../map/rules.js';
import { suggestPatch } from '../../map/suggest.js';
import type { Action, Call, Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import type { Session } from '../session.js';

const ALIASES: Readonly<Record<string, string>> = {
  yml: 'yaml',
  typescript: 'ts',
  mts: 'ts',
  h: 'c',
  markdown: 'md',
  systemrdl: 'rdl',
};

/** Nothing says where standard output will be saved, so there its paths are absolute. */
function suggestion(call: Call, map: RegisterMap): string {
  const output = call.text('output') ?? '-';
  const locate = (path: string): string =>
    (output === '-' ? resolve(path) : relative(dirname(output), path)).replaceAll(sep, '/');
  const paths = LIST_KEYS.filter((key) => key !== 'define' && call.list(key).length).map(
    (key) => [key, call.list(key).map(locate)] as const,
  );
  return suggestPatch(map, locate(map.source), {
    ...loadOptionsOf(call.options),
    ...Object.fromEntries(paths),
  });
}

function planSuggestion(call: Call, session: Session, map: RegisterMap): Action {
  if (call.flag('json')) throw badInput('--suggest writes a map, so it takes no --json');
  const output = call.text('output');
  if (output !== undefined && statSync(output, { throwIfNoEntry: false })?.size)
    throw badInput(
      `${output} exists, and may have your corrections; remove it, or choose another name`,
    );
  return { run: () => session.emit(call, suggestion(call, map)) };
}

export const check: Prepare = (call, session) => {
  const map = session.loadMap(call.args[0] ?? '', call);
  if (call.flag('suggest')) return planSuggestion(call, session, map);
  if (call.text('output') !== undefined) throw badInput('--output goes with --suggest');
  return {
    run() {
      const problems = checkMap(map);
      if (call.flag('json')) {
        session.printJson({ problems, warnings: map.warnings });
      } else {
        for (const warning of map.warnings) session.warn(`warning: ${warning}`);
        const doubted = map.blocks.flatMap(({ registers }) => registers).filter(hasDoubt);
        if (doubted.length)
          session.warn(
            `warning: ${doubted.length} register${doubted.length > 1 ? 's' : ''} may have side effects that the map does not mark; see --suggest`,
          );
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
      session.showWarnings(map);
      session.emit(
        call,
        exportMap(map, format, { warn: (text) => session.warn(`warning: ${text}`) }),
      );
    },
  };
};
