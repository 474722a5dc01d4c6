/** A map and its values, as the page shows them. */
import { channelOf, dataOffset, type Channel, type PioOptions } from '../../bank/pio/options.js';
import type { Value } from '../../bank/types.js';
import { behaviourOf, describeBehaviour, readHasEffect, type WriteKind } from '../../map/access.js';
import type { OpenBoard } from '../../map/board.js';
import { fieldText } from '../../map/field-text.js';
import { extractBits } from '../../map/field-values.js';
import { byName } from '../../map/lookup.js';
import type { BlockModel, FieldModel } from '../../map/model.js';
import { quantityOf } from '../../map/quantity.js';
import { labelOf, type Reference } from '../../map/references.js';
import type { Register } from '../../map/register.js';
import { isReadable, maskOf, writableBits } from '../../map/rules.js';
import { bitMask, hex } from '../../numbers.js';
import { registerText } from '../decode.js';
import type { BlockOutline, Effect, FieldView, RegisterValue, RegisterView } from './protocol.js';

export function outlineOf({ name, address, description, registers }: BlockModel): BlockOutline {
  return {
    name,
    address: hex(address, 32),
    description,
    registers: registers.map((item) => ({
      name: item.name,
      offset: hex(item.offset, 8),
      fieldCount: item.fields.length,
      words: [item.description?.slice(0, 200), ...item.fields.map((field) => field.name)].join(' '),
    })),
  };
}

/** The paths that vendors give to the read port of a FIFO, which their files seldom mark. */
const FIFO_PATH =
  /[._](rx_?)?fifo(_?data)?$|\.((uart|ssp|spi)dr|rdr|rbr|rxdr?|rx_?data)$|^[^.]*(us?art|spi|i2c|ssi)[^.]*\.(dr|data)$/i;

/** Nobody asked for this register by name, so even a suspicion keeps it from being polled. */
export function obstacleTo({ model, site, path }: Register): string | undefined {
  if (!isReadable(model)) return 'it is write-only';
  const doubt = [model, ...model.fields].find(
    (part) => part.doubt && readHasEffect(behaviourOf(part.doubt.access)),
  )?.doubt;
  const reason = doubt?.reason ?? (FIFO_PATH.test(path) ? 'it is named like a FIFO' : undefined);
  return site.readObstacle('survey') ?? (reason && `a read may have side effects, since ${reason}`);
}

function effectOf(write: WriteKind): Effect | undefined {
  const [, bit, kind] = /^w([01]?)([cst])$/.exec(write) ?? [];
  if (kind === undefined) return undefined;
  const verb = kind === 'c' ? 'Clear' : kind === 's' ? 'Set' : 'Toggle';
  return { verb, bit: bit === '0' ? 0 : 1, isWhole: bit === '' };
}

function fieldView(ref: string, field: FieldModel, { model }: Register): FieldView {
  const { name, lsb, width, description, unit, read, write, values = [] } = field;
  return {
    ref,
    name,
    lsb,
    width,
    description,
    unit,
    isScaled: !field.float && ((field.scale ?? 1) !== 1 || Boolean(field.bias)),
    access: describeBehaviour(field),
    resetText:
      (model.unknownAtReset ?? 0n) & maskOf(field) ? undefined : fieldText(field, model.reset),
    canRead: read !== 'none',
    canWrite: write !== 'ignore',
    readsBack: write === 'store' && read === 'plain',
    effect: effectOf(write),
    choices: values
      .filter(({ usage }) => usage !== 'read')
      .map((item) => {
        const number = hex(item.value, width);
        const isPlain =
          /^[a-z_]\w*$/i.test(item.name) &&
          values.find((other) => other.name === item.name) === item;
        return {
          name: item.name,
          text: isPlain ? item.name : number,
          hex: number,
          description: item.description,
        };
      }),
  };
}

export interface Port {
  readonly block: BlockModel;
  readonly options: PioOptions;
  readonly channel: Channel;
}

/** The port whose data register it is. */
export function portOf({ map }: OpenBoard, { path, model }: Register): Port | undefined {
  const block = byName(map.blocks, path.split('.')[0] ?? '');
  const channel = ([1, 2] as const).find((item) => dataOffset(item) === model.offset);
  const options =
    channel && block?.pio && block.registers.includes(model)
      ? channelOf(block.pio, channel)
      : undefined;
  return block && channel && options && { block, options, channel };
}

const namedFields = ({ model }: Register): FieldModel[] => model.fields.filter(({ name }) => name);

export function registerView(board: OpenBoard, reference: Reference): RegisterView {
  const { register, field } = reference;
  const { model } = register;
  const ref = labelOf(reference);
  const isMapped = board.map.blocks.some(({ registers }) => registers.includes(model));
  const unknown = isMapped ? (model.unknownAtReset ?? 0n) : bitMask(model.width);
  const whole = fieldView(ref, { ...field, read: model.read, write: model.write }, register);
  const port = portOf(board, register);
  return {
    ref,
    offset: hex(register.offset, 8),
    reset: hex(model.reset),
    resetMask: hex(bitMask(model.width) & ~unknown),
    obstacle: obstacleTo(register),
    whole: {
      ...whole,
      description: model.description,
      resetText: unknown ? undefined : registerText(model, model.reset),
      canRead: isReadable(model),
      canWrite: writableBits(model) !== 0n,
    },
    fields: namedFields(register).map((item) => fieldView(`${ref}.${item.name}`, item, register)),
    port: port && { pins: port.options.width, hasOutputs: port.options.mode !== 'input' },
  };
}

export function registerValue({ register, field }: Reference, value: Value): RegisterValue {
  const part = (item: FieldModel, text: string): RegisterValue['parts'][number] => {
    const number = quantityOf(item, extractBits(item, value));
    return { text, number: Number.isFinite(number) ? number : null };
  };
  return {
    hex: hex(value, register.model.width),
    parts: [
      part(field, registerText(register.model, value)),
      ...namedFields(register).map((item) => part(item, fieldText(item, value))),
    ],
  };
}
