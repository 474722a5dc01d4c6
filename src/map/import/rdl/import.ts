/** SystemRDL 2.0: preprocess, parse, elaborate, and lay out. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { decodeText, suggest } from '../../../text.js';
import type { RegisterMap } from '../../model.js';
import type { LoadOptions } from '../options.js';
import { Report } from '../report.js';
import { type Child, type Component, Elaborator } from './elaborate.js';
import { LEFTOVERS, withLeftovers } from './leftovers.js';
import { Flattener } from './layout.js';
import { parseSource } from './parse.js';
import { type Includes, Preprocessor } from './preprocess.js';
import { Scope } from './scope.js';
import { Source } from './source.js';
import type { Statement } from './syntax.js';

/** What only an addrmap's body may hold. */
function isFragment(statements: readonly Statement[]): boolean {
  return statements.some((item) =>
    item.is === 'assignment'
      ? !item.isDefault && !item.path.length
      : item.is === 'component' && item.uses && item.kind !== 'signal',
  );
}

/** The one file beside `path` that includes it. */
function findIncluder(path: string, includes: Includes): string | undefined {
  const includers = readdirSync(dirname(path))
    .filter((name) => /\.rdl$/i.test(name) && name !== basename(path))
    .map((name) => join(dirname(path), name))
    .filter((file) => {
      const names = includes.read(file).text.matchAll(/^[ \t]*`include\s*"([^"\n]+)"/gm);
      return [...names].some(([, name]) => name === basename(path));
    });
  return includers.length === 1 ? includers[0] : undefined;
}

function chooseTop(
  elaborator: Elaborator,
  master: string | undefined,
  report: Report,
): [string, Component] {
  const { root, types } = elaborator;
  const hasRegisters = [...root.children.values()].some(
    ({ component }) => component.kind !== 'signal',
  );
  const ofKind = (kind: string): typeof types =>
    types.filter(({ definition }) => definition.kind === kind);
  const named = types.find(
    ({ definition: { name, kind } }) =>
      name === master && (kind === 'addrmap' || kind === 'regfile'),
  );
  if (hasRegisters && !named) return [parse(report.source).name, root];
  const type =
    named ??
    ofKind('addrmap').at(-1) ??
    ofKind('regfile').at(-1) ??
    report.fail(
      undefined,
      'it defines no addrmap; load the file that does, with --before for this one',
    );
  const component = elaborator.make(type);
  const sides = component.properties.flag('bridge') ? [...component.children.keys()] : [];
  if (master !== undefined && !named && !sides.includes(master)) {
    const names = [...ofKind('addrmap').map(({ definition }) => definition.name ?? ''), ...sides];
    report.fail(undefined, `it has no addrmap "${master}"${suggest(master, names)}`);
  }
  return [type.definition.name ?? '', component];
}

function read(
  text: string,
  report: Report,
  main: Report,
  options: LoadOptions,
  includes: Includes,
): [Source, Statement[]] {
  const source = new Source(main);
  const preprocessor = new Preprocessor(source, includes);
  for (const definition of options.define ?? []) {
    const [, name = '', body = ''] = /^([^=]*)=?(.*)$/s.exec(definition) ?? [];
    preprocessor.macros.set(name, { parameters: undefined, body });
  }
  for (const path of options.before ?? []) {
    const file = includes.read(path);
    preprocessor.addFile(file.text, file.report);
  }
  preprocessor.addFile(text, report);
  return [source, parseSource(source)];
}

export function importRdl(text: string, report: Report, options: LoadOptions): RegisterMap {
  const includes: Includes = {
    folders: options.search ?? [],
    read(path) {
      const part = new Report(path, report);
      return { text: decodeText(part.read(), path, { encoding: options.encoding }), report: part };
    },
  };
  let [source, statements] = read(text, report, report, options, includes);
  const includer = isFragment(statements) ? findIncluder(report.source, includes) : undefined;
  report.files.hasUnseen ||= options.search !== undefined || isFragment(statements);
  if (includer !== undefined) {
    report.warn(
      undefined,
      `it is only part of an addrmap, so this is the map of ${includer}, which includes it`,
    );
    const whole = includes.read(includer);
    [source, statements] = read(whole.text, whole.report, report, options, includes);
  }

  const elaborator = new Elaborator(source, statements);
  const [name, component] = chooseTop(elaborator, options.master, report);
  const instance = {
    at: 0,
    name,
    suffixes: [],
    reset: null,
    address: null,
    stride: null,
    alignment: null,
  };
  const top: Child = { instance, component, scope: new Scope(source), dimensions: [] };
  report.spend(undefined, component.weight);
  const blocks = new Flattener(source, options.master).blocksOf(top);
  if (blocks.length === 0) report.fail(undefined, `${name} has no registers and no memory`);
  return withLeftovers(report.finish(blocks), component.properties.text(LEFTOVERS), report);
}
