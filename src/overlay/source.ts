/** A generated overlay, as source. */
import { oneLine } from '../text.js';
import { fragmentsOf, type Node, type Property } from './nodes.js';
import { isPath, type PlannedBank } from './plan.js';

/** Naming the controller by label would shut out every base tree that has no symbols. */
const INHERITED_CONTROLLER = [
  "// Interrupts go to the parent's controller. This only tells dtc so; loaders ignore it.",
  '/ { interrupt-parent = <0>; };',
  '',
];

/** A backslash would join the next line to the comment, under the C preprocessor. */
const commentLine = (text: string): string =>
  `// ${oneLine(text).replace(/[^ -~]|\\|\?\?/g, ' ')}`.trimEnd();

function propertyLine({ name, strings, cells }: Property): string {
  const value = cells ? `<${cells.join(' ')}>` : strings?.map((text) => `"${text}"`).join(', ');
  return value === undefined ? `${name};` : `${name} = ${value};`;
}

function nodeLines({ name, comment, properties, children }: Node): string[] {
  const body = [
    ...properties.map(propertyLine),
    ...children.flatMap((child) => ['', ...nodeLines(child)]),
  ];
  return [
    ...(comment === undefined ? [] : [commentLine(comment)]),
    `${name} {`,
    ...body.slice(properties.length ? 0 : 1).map((line) => line && `\t${line}`),
    '};',
  ];
}

export function sourceOf(
  banks: readonly PlannedBank[],
  notes: readonly string[],
  allowMmap: boolean,
): string {
  return [
    ...notes.map(commentLine),
    '/dts-v1/;',
    '/plugin/;',
    '',
    ...(banks.some(({ wire }) => wire && !wire.controller) ? INHERITED_CONTROLLER : []),
    ...fragmentsOf(banks, allowMmap).flatMap(({ name, ...rest }) => [
      ...nodeLines({ ...rest, name: `&${isPath(name) ? `{${name}}` : name}` }),
      '',
    ]),
  ].join('\n');
}
