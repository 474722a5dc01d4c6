/** Our own format, in YAML or in JSON, which is YAML too. */
import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseDocument,
  visit,
  type YAMLMap,
} from 'yaml';
import { messageOf } from '../../errors.js';
import type { RegisterMap } from '../model.js';
import { fromSpec, type Parts } from './from-spec.js';
import type { Report } from './report.js';
import { SpecNode } from './spec/node.js';

const MAX_ALIASES = 10_000;

export function importYaml(text: string, report: Report, parts: Parts): RegisterMap {
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const lineOfKey = ({ key }: Pair): number => lineAt(isNode(key) ? key.range?.[0] : 0);

  // With the failsafe schema every scalar stays text: no number is rounded, and "off" stays a name.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), {
    schema: 'failsafe',
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter,
  });
  const [error] = document.errors;
  if (error) report.fail(lineAt(error.pos[0]), `not valid YAML or JSON: ${error.message}`);

  // The parser's own check for repeated keys takes quadratic time.
  const pairsOf = new Map<YAMLMap, Map<string, Pair>>();
  visit(document, {
    Map(_, mapping) {
      const pairs = new Map<string, Pair>();
      for (const pair of mapping.items) {
        const key = isScalar(pair.key)
          ? (pair.key.source ?? '')
          : report.fail(lineOfKey(pair), 'a key must be a name');
        if (pairs.has(key)) report.fail(lineOfKey(pair), `"${key}" is given twice`);
        if (
          isScalar(pair.value) &&
          pair.value.type === 'PLAIN' &&
          /^(null|~)$/.test(pair.value.source ?? '')
        ) {
          pair.value.value = '';
        }
        pairs.set(key, pair);
      }
      pairsOf.set(mapping, pairs);
    },
  });

  const lineOf = (path: readonly string[]): number => {
    let node: unknown = document.contents;
    let line = 1;
    for (const key of path) {
      const item: unknown = isSeq(node) ? node.items[Number(key)] : undefined;
      if (isNode(item)) {
        [node, line] = [item, lineAt(item.range?.[0])];
        continue;
      }
      // The members of an alias get the line of the alias.
      const pair: Pair | undefined = isMap(node) ? pairsOf.get(node)?.get(key) : undefined;
      if (!pair) break;
      [node, line] = [pair.value, lineOfKey(pair)];
    }
    return line;
  };

  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    report.fail(undefined, `not valid YAML: ${messageOf(cause)}`);
  }
  return fromSpec(new SpecNode(value, report, lineOf), parts);
}
