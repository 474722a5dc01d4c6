import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { unlessItFails } from '../../cache.js';
import type { RegisterMap } from '../model.js';
import type { MapSpec } from '../spec.js';
import { formatOf, Input } from './formats.js';
import { fromSpec } from './from-spec.js';
import { checkLoadOptions, type LoadOptions } from './options.js';
import { Files, type Load, type Loaded } from './parts.js';
import { Report } from './report.js';
import { SpecNode } from './spec/node.js';

export type { LoadOptions };

/** For one map, and all that it builds on. */
class Loader {
  readonly #loaded = new Map<string, Loaded>();

  filesIn(folder: string): Files {
    return new Files(folder, this.load, this.#loaded);
  }

  readonly load: Load = (report, options) => {
    const { source } = report;
    const bytes = unlessItFails(() => statSync(source).isDirectory()) ? undefined : report.read();
    const input = new Input(bytes, options, report, this.filesIn(dirname(source)));
    const format = formatOf(input);
    if (format.readsUnseen) report.files.hasUnseen = true;
    return { map: format.load(input), format };
  };
}

function withIncludes(map: RegisterMap, { files, source }: Report): RegisterMap {
  const includes = [...files.contents.keys()].filter((path) => path !== source);
  return includes.length ? { ...map, includes } : map;
}

/** Also gives every file that was read. */
export function importFile(
  path: string,
  options: LoadOptions,
): { map: RegisterMap; files: Report['files'] } {
  const report = new Report(path);
  const { map } = new Loader().load(report, checkLoadOptions(options));
  return { map: withIncludes(map, report), files: report.files };
}

/** `path` may also be a device tree's folder, such as /proc/device-tree. */
export function loadMap(path: string, options: LoadOptions = {}): RegisterMap {
  if (typeof path !== 'string') throw new TypeError('loadMap takes the path of a file');
  return importFile(path, options).map;
}

/** Checks a map, and keeps its names for the type checker. Its files count from the current folder. */
export function defineMap<const S extends MapSpec>(spec: S): RegisterMap<S> {
  const report = new Report('defineMap');
  const map = fromSpec(new SpecNode(spec, report, () => undefined), new Loader().filesIn('.'));
  return withIncludes(map, report) as RegisterMap<S>;
}
