import { hex } from '../../numbers.js';
import { describeBehaviour } from '../access.js';
import { extractBits } from '../field-values.js';
import {
  bitRange,
  type BlockModel,
  type FieldModel,
  type RegisterMap,
  type RegisterModel,
} from '../model.js';
import { describeQuantity } from '../quantity.js';

/** No mark-up, HTML or link survives this. An underscore inside a word marks nothing up. */
function escape(text = ''): string {
  return text
    .replace(/[\\`*[\]|#~$!]|(?<![a-z\d])_|_(?![a-z\d])|^[-+=]|(?<=^\d+)[.)]|:(?=\/\/)/gi, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  return [
    [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n'),
  ];
}

function fieldRow(field: FieldModel, register: RegisterModel): string[] {
  const values = (field.values ?? []).map(({ name, value }) => `${value}: ${escape(name)}`);
  const text = [escape(field.description), escape(describeQuantity(field)), ...values]
    .filter(Boolean)
    .join('<br>');
  return [
    bitRange(field),
    escape(field.name),
    describeBehaviour(field),
    hex(extractBits(field, register.reset)),
    text,
  ];
}

function blockSection(block: BlockModel): string[] {
  const rows = block.registers.map((register) => [
    hex(register.offset, 8),
    escape(register.name),
    String(register.width),
    describeBehaviour(register),
    hex(register.reset, register.width),
    escape(
      [register.description, describeQuantity(register), register.endian === 'big' && 'Big-endian']
        .filter(Boolean)
        .join('. '),
    ),
  ]);
  const details = block.registers
    .filter(({ fields }) => fields.length > 0)
    .flatMap((register) => [
      `### ${escape(`${block.name}.${register.name}`)}`,
      ...table(
        ['Bits', 'Field', 'Access', 'Reset', 'Description'],
        register.fields.map((field) => fieldRow(field, register)),
      ),
    ]);
  return [
    `## ${escape(block.name)}`,
    `${hex(block.size)} bytes at ${hex(block.address, 32)}. ${escape(block.description)}`.trim(),
    ...table(['Offset', 'Register', 'Width', 'Access', 'Reset', 'Description'], rows),
    ...details,
  ];
}

export function toMarkdown(map: RegisterMap): string {
  return `${['# Register map', ...map.blocks.flatMap(blockSection)].join('\n\n')}\n`;
}
