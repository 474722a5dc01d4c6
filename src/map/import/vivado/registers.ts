/** A slave's registers, as Vivado describes them and as our stock cores correct them. */
import { bitMask, tryParseNumber } from '../../../numbers.js';
import type { Behaviour } from '../../access.js';
import { type BlockModel, extentOf, type FieldModel, type RegisterModel } from '../../model.js';
import { withHints } from '../hints/apply.js';
import { countItems, describe, type Report } from '../report.js';
import { findCore, withCore } from '../stock/stock.js';
import { behaviourFor, type Rules, rulesOf } from '../svd/values.js';
import { wordsOf } from '../words.js';
import { childrenOf, type Element } from '../xml.js';
import { listOf, type Module } from './modules.js';

const RESERVED = /^reserved(_?\d+)?$/i;
const MAX_BITS = 1024;

class Properties {
  readonly #values: Map<string | undefined, string | undefined>;

  constructor(
    readonly element: Element,
    private readonly report: Report,
  ) {
    this.#values = new Map(
      childrenOf(element, 'PROPERTY').map(({ attributes }) => [attributes.NAME, attributes.VALUE]),
    );
  }

  get name(): string {
    return this.element.attributes.NAME ?? '';
  }

  text(key: string): string | undefined {
    return this.#values.get(key)?.trim() || undefined;
  }

  number(key: string): bigint | undefined {
    const text = this.text(key);
    return text === undefined
      ? undefined
      : (tryParseNumber(text.replace(/^#/, '0x')) ??
          this.report.fail(this.element.line, `${this.name}: ${key} "${text}" is not a number`));
  }

  /** The words are SVD's. Despite its name, MODIFIED_READ_VALUES says what a write does. */
  rules(inherited: Rules, withEffects: boolean): Rules {
    const tags = {
      ACCESS: 'access',
      ...(withEffects && {
        MODIFIED_READ_VALUES: 'modifiedWriteValues',
        READ_ACTION: 'readAction',
      }),
    };
    const children = Object.entries(tags).map(([key, tag]) => ({
      ...this.element,
      tag,
      text: this.text(key) ?? '',
      children: [],
    }));
    return rulesOf({ ...this.element, children }, inherited, this.report);
  }
}

/** HLS says that every output changes when read; only its valid bit does. Its inputs do read back. */
function hlsBehaviour(field: Properties, { read, write }: Behaviour): Behaviour {
  if (/_ap_(vld|ack)$/i.test(field.name) && write === 'ignore') return { read: 'clear', write };
  return { read: read === 'none' ? 'plain' : read, write };
}

function readRegister(register: Properties, isHls: boolean, report: Report): RegisterModel[] {
  const { name, element } = register;
  const offset =
    register.number('ADDRESS_OFFSET') ?? report.fail(element.line, `${name} has no ADDRESS_OFFSET`);
  // SIZE counts the useful bits, and not those of an access.
  const bits = 32 * Math.ceil(Number(register.number('SIZE') || 32n) / 32);
  if (bits > MAX_BITS || offset >= 2 ** 48)
    report.fail(element.line, `${name} is too wide, or too far into its block`);
  const rules = register.rules({ rights: 'rw' }, false);
  const fields = listOf(element, 'FIELD').flatMap((item): FieldModel[] => {
    const field = new Properties(item, report);
    const [lsb, width] = [
      Number(field.number('BIT_OFFSET') ?? 0n),
      Number(field.number('BIT_WIDTH') ?? 1n),
    ];
    if (RESERVED.test(field.name)) return [];
    if (width < 1 || lsb + width > bits) {
      report.warn(item.line, `${name}.${field.name} is left out: it does not fit in its register`);
      return [];
    }
    const behaviour = behaviourFor(field.rules(rules, !isHls));
    return [
      {
        name: field.name,
        description: describe(field.text('DESCRIPTION')),
        line: item.line,
        lsb,
        width,
        ...(isHls ? hlsBehaviour(field, behaviour) : behaviour),
      },
    ];
  });
  const reset = register.number('RESET_VALUE');
  const all = fields.length
    ? report.mendNames(fields)
    : [{ name: '', lsb: 0, width: bits, ...behaviourFor(rules) }];
  return wordsOf({
    bits,
    access: 32,
    fields: all,
    reset: reset ?? 0n,
    unknownAtReset: reset === undefined ? bitMask(bits) : 0n,
  }).map((word) => ({
    ...word,
    name: name + word.name,
    description: describe(register.text('DESCRIPTION')),
    line: element.line,
    offset: Number(offset) + word.offset,
  }));
}

function addressBlockOf(
  module: Module,
  { ADDRESSBLOCK, SLAVEBUSINTERFACE = '' }: Element['attributes'],
): Element | undefined {
  const all = listOf(module.element, 'ADDRESSBLOCK');
  const onPort = all.filter(
    ({ attributes }) => attributes.INTERFACE?.toLowerCase() === SLAVEBUSINTERFACE.toLowerCase(),
  );
  const near = onPort.length || all.length > 1 ? onPort : all;
  return (
    near.find(({ attributes }) => attributes.NAME === ADDRESSBLOCK) ??
    (near.length === 1 ? near[0] : undefined)
  );
}

export function withRegisters(
  block: BlockModel,
  module: Module,
  range: Element,
  report: Report,
): BlockModel {
  const core = findCore([module.type]);
  if (core)
    return withCore(
      block,
      { core, settings: module.settings, port: range.attributes.SLAVEBUSINTERFACE ?? '' },
      report,
    );

  const stated = listOf(addressBlockOf(module, range.attributes), 'REGISTER')
    .map((element) => new Properties(element, report))
    .filter((register) => register.text('IS_ENABLED') !== 'false')
    .flatMap((register) => readRegister(register, module.isHls, report))
    .sort((a, b) => a.offset - b.offset);
  report.spend(block.line, countItems(stated));
  const inside = stated.filter((register) => extentOf([register]) <= block.size);
  if (inside.length < stated.length)
    report.warn(
      block.line,
      `${block.name}: ${stated.length - inside.length} registers are left out: they are past its end`,
    );

  const control = inside.find(
    ({ offset, fields }) => offset === 0 && fields.some(({ name }) => /^ap_start$/i.test(name)),
  );
  const hls = control && findCore(['hls']);
  if (!hls)
    return {
      ...block,
      registers: report.mendNames(module.isHls ? inside : withHints(inside, report)),
    };
  const isChained = control.fields.some(({ name }) => /^ap_continue$/i.test(name));
  const stock = withCore(
    block,
    { core: hls, settings: [['ap_ctrl_chain', String(isChained)]], port: '' },
    report,
  );
  return {
    ...stock,
    registers: report.mendNames([
      ...stock.registers,
      ...inside.filter(({ offset }) => offset >= extentOf(stock.registers)),
    ]),
  };
}
