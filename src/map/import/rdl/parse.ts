/** From preprocessed text to statements. */
import { LIMITS } from '../report.js';
import { STRING } from './macros.js';
import { type Failure, parse } from './parser.js';
import type { Source } from './source.js';
import type { Expression, Statement } from './syntax.js';

type Complaints = Pick<Source, 'fail'>;

/** Operators in one statement. Both the parser and the evaluator recurse on them. */
const MAX_OPERATORS = 500;

function checkDepth(text: string, source: Complaints): void {
  let [depth, operators] = [0, 0];
  for (const { 0: token, index } of text.matchAll(
    new RegExp(`${STRING}|[-+*/%<>=!~&|^?()[\\]{};,]`, 'g'),
  )) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    else if (token === ';' || token === ',') operators = 0;
    else if (token.length === 1) operators++;
    if (depth > LIMITS.depth) source.fail(index, `brackets are over ${LIMITS.depth} deep`);
    if (operators > MAX_OPERATORS)
      source.fail(index, `an expression has over ${MAX_OPERATORS} operators`);
  }
}

function explain({ expected, location }: Failure, text: string, source: Complaints): never {
  const { offset } = location.start;
  const found = /^(\w+|[^])/.exec(text.slice(offset, offset + 40))?.[0];
  const words = new Set(
    expected.flatMap(({ text: literal, description }) =>
      literal ? `"${literal}"` : (description ?? []),
    ),
  );
  const instead = found === undefined ? 'the end' : `"${found}"`;
  if (words.has('";"') && !words.has('a component')) {
    // What is missing belongs to the line before.
    return source.fail(
      text.slice(0, offset).trimEnd().length - 1,
      `expected ";" before ${instead}`,
    );
  }
  const choices =
    words.has('a component') && words.has('"}"')
      ? ['a statement', '"}"']
      : [...words].filter((word) => !/^"\w|^space/.test(word));
  return source.fail(offset, `expected ${choices.join(' or ') || 'a statement'}, not ${instead}`);
}

function parseAs(startRule: 'File' | 'Formula', text: string, source: Complaints): unknown {
  checkDepth(text, source);
  try {
    return parse(text, { startRule });
  } catch (error) {
    if (!(error instanceof Error) || !('location' in error)) throw error;
    return explain(error as Failure, text, source);
  }
}

export const parseSource = (source: Source): Statement[] =>
  parseAs('File', source.text, source) as Statement[];

export const parseExpression = (text: string, source: Complaints): Expression =>
  parseAs('Formula', text, source) as Expression;
