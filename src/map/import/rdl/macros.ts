/** The text of a macro: its definition, its arguments, and the two put together. */

export const STRING = '"[^"\\\\]*(?:\\\\[^][^"\\\\]*)*"';
const COMMENT = '//[^\\n]*|/\\*[^]*?(?:\\*/|$)';

export interface Macro {
  /** Each with its default. Undefined if the macro takes no brackets. */
  readonly parameters: readonly (readonly [name: string, fallback?: string])[] | undefined;
  readonly body: string;
}

type Refuse = (text: string) => never;

/** What lies between the bracket at `start` and its mate, cut at the commas. */
export function readArguments(
  text: string,
  start: number,
  refuse: Refuse,
): { values: string[]; end: number } {
  const opening = /\s*\(/y;
  opening.lastIndex = start;
  if (!opening.test(text)) refuse('needs its arguments, in brackets');
  const token = new RegExp(`${STRING}|${COMMENT}|[^"/,()[\\]{}]+|[^]`, 'y');
  token.lastIndex = opening.lastIndex;

  const values = [];
  for (let [value, depth] = ['', 0]; ;) {
    const part = token.exec(text)?.[0] ?? refuse('has no closing bracket');
    if (depth === 0 && (part === ',' || part === ')')) {
      values.push(value.trim());
      if (part === ')') return { values, end: token.lastIndex };
      value = '';
      continue;
    }
    depth += Number('([{'.includes(part)) - Number(')]}'.includes(part));
    value += /^\/[/*]/.test(part) ? ' ' : part;
  }
}

/** From just after the macro's name to the end of its line, or of the last that a backslash continues. */
export function readDefinition(
  text: string,
  start: number,
  refuse: Refuse,
): { macro: Macro; end: number } {
  const head =
    text[start] === '('
      ? readArguments(text, start, (why) => refuse(`this macro ${why}`))
      : undefined;
  const parameters = head?.values.filter(Boolean).map((value) => {
    const [, name, fallback] = /^[\s\\]*(\w+)[\s\\]*(?:=\s*(.*))?$/s.exec(value) ?? [];
    return [name ?? refuse(`"${value}" cannot be a macro's parameter`), fallback] as const;
  });

  const token = new RegExp(`\`\\\\\`"|\`"|${STRING}|${COMMENT}|\\\\[ \\t]*\\n|[^\\n]`, 'y');
  let [body, end] = ['', head?.end ?? start];
  token.lastIndex = end;
  for (let part; (part = token.exec(text)?.[0]) !== undefined; end = token.lastIndex) {
    if (/^\/[/*]/.test(part)) body += ' ';
    else body += /^\\\s/.test(part) ? '\n' : part;
  }
  return { macro: { parameters, body: body.trim() }, end };
}

const MARKS = new Map([
  ['``', ''],
  ['`"', '"'],
  ['`\\`"', '\\"'],
]);
const BODY_TOKEN = new RegExp(`\`\\\\\`"|\`"|\`\`|${STRING}|\\w+`, 'g');

/** `room` is the longest that the result may be. */
export function expandMacro(
  { parameters = [], body }: Macro,
  values: readonly string[],
  room: number,
  refuse: Refuse,
): string {
  const count =
    values.length === 1 && values[0] === '' ? Math.min(1, parameters.length) : values.length;
  const wrongCount = (): never => refuse(`takes ${parameters.length} arguments, not ${count}`);
  if (count > parameters.length) wrongCount();
  const given = new Map(
    parameters.map(([name, fallback], i) => [
      name,
      values[i] || (fallback ?? values[i] ?? wrongCount()),
    ]),
  );

  let length = body.length;
  const checkRoom = (): void => {
    if (length > room) refuse('takes the text that macros make past the limit of 32 MiB');
  };
  checkRoom();
  return body.replace(BODY_TOKEN, (token) => {
    const text = MARKS.get(token) ?? given.get(token) ?? token;
    length += text.length - token.length;
    checkRoom();
    return text;
  });
}
