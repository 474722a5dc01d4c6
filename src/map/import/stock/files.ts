/** The maps in the package's `cores` folder. Each is read on first use. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../../package-root.js';
import type { BlockModel, Named } from '../../model.js';
import { fromSpec } from '../from-spec.js';
import { Report } from '../report.js';
import { SpecNode } from '../spec/node.js';

const loaded = new Map<string, readonly BlockModel[]>();

function read(name: string): readonly BlockModel[] {
  const { parse } = require('yaml') as typeof import('yaml');
  const path = join(PACKAGE_ROOT, 'cores', `${name}.yaml`);
  const value: unknown = parse(readFileSync(path, 'utf8'), { schema: 'failsafe', merge: true });
  // They get no lines, which would be taken for lines of the design's file.
  return fromSpec(new SpecNode(value, new Report(path), () => undefined)).blocks;
}

export function blocksOfCore({ name }: Named): readonly BlockModel[] {
  let blocks = loaded.get(name);
  if (!blocks) loaded.set(name, (blocks = read(name)));
  return blocks;
}
