import type { FieldModel, RegisterModel } from '../map/model.js';

const ROW_BITS = 16;
const CELL = 4;

function centre(text: string, width: number): string {
  const cut = text.length > width ? `${text.slice(0, width - 1)}~` : text;
  return cut.padStart((width + cut.length) >> 1).padEnd(width);
}

function drawRow(fields: readonly FieldModel[], high: number, low: number): string[] {
  const runs: { field: FieldModel | undefined; bits: number }[] = [];
  let numbers = '';
  for (let bit = high; bit >= low; bit--) {
    const field = fields.find(({ lsb, width }) => bit >= lsb && bit < lsb + width);
    const last = runs.at(-1);
    if (last && last.field === field) last.bits++;
    else runs.push({ field, bits: 1 });
    numbers += ` ${centre(String(bit), CELL - 1)}`;
  }
  const border = `+${runs.map(({ bits }) => '-'.repeat(bits * CELL - 1)).join('+')}+`;
  const names = runs.map(({ field, bits }) => centre(field?.name ?? '', bits * CELL - 1));
  return [numbers.trimEnd(), border, `|${names.join('|')}|`, border];
}

/** A register's fields as a data sheet draws them, 16 bits to a row. */
export function bitDiagram({ width, fields }: RegisterModel): string[] {
  const lines = [];
  for (let high = width - 1; high >= 0; high -= ROW_BITS) {
    lines.push(...drawRow(fields, high, Math.max(0, high - ROW_BITS + 1)));
  }
  return lines;
}
