/** Takes a transfer through the gate. */
import type { BankInfo, Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { describeDoubts } from '../map/doubts.js';
import type { Gate } from '../map/gate.js';
import { hasDoubt, hasReadEffect, hasWriteEffect, isReadable, writableBits } from '../map/rules.js';
import type { Scope } from '../map/scope.js';
import type { Tenant } from '../map/site.js';
import { bitMask, hex } from '../numbers.js';
import type { Place } from './place.js';
import { type Request, type Shape, shapeOf, type Span } from './span.js';

const canWrite = ({ model }: Tenant): boolean => writableBits(model) !== 0n;

/** The width of a request that states none, where the map has a say. */
function widthAt(scope: Scope, place: Place, { fifo }: Request): Width | undefined {
  const { frame, offset, register } = place;
  const { gate } = scope.board;
  if (register) return register.width;
  const isOneRegister = (fifo === true && scope.hasMap) || gate.countsRegisters(frame);
  const there = isOneRegister ? gate.registerAt(frame, offset) : undefined;
  return there?.model.width ?? (frame?.widths?.includes(32) ? undefined : frame?.widths?.[0]);
}

/** The register that the user asked for. Of several at an offset, it is the one that is like a FIFO. */
function fifoAmong(
  tenants: readonly Tenant[],
  { frame, offset, register }: Place,
  width: Width,
  kind: Request['kind'],
): Tenant | undefined {
  if (frame && register) {
    const path = `${frame.name}.${register.name}`;
    if (width !== register.width)
      throw badInput(`${path} has ${register.width} bits, so -w ${width} does not apply`);
    const named = { path, block: frame, model: register, at: offset, length: 1 };
    return tenants.find((tenant) => tenant.path === path) ?? named;
  }
  const exact = tenants.filter(({ at, model }) => at === offset && model.width === width);
  const own = exact.filter(({ block }) => block === frame);
  const choices = own.length ? own : exact;
  const able = choices.filter(kind === 'read' ? ({ model }) => isReadable(model) : canWrite);
  const acts = kind === 'read' ? hasReadEffect : hasWriteEffect;
  return able.find(({ model }) => acts(model)) ?? able[0] ?? choices[0];
}

function passFifo(gate: Gate, place: Place, shape: Shape, kind: Request['kind']): Tenant[] {
  const { frame, offset } = place;
  const { width, unit } = shape;
  const tenants = gate.tenants(frame, offset, unit);
  const meant = fifoAmong(tenants, place, width, kind);
  if (kind === 'read') {
    if (meant && !isReadable(meant.model))
      throw badInput(`${meant.path} is write-only, so it cannot be read`);
    gate.site(frame, offset, width, meant ? 'name' : 'bits', meant).checkRead('test', 'dump');
  } else if (meant) {
    if (!canWrite(meant)) throw badInput(`${meant.path} is read-only`);
    const twin = tenants.find((other) => other !== meant && hasWriteEffect(other.model));
    if (twin) {
      throw badInput(
        `writing ${meant.path} has side effects on ${twin.path}, which shares its place; ` +
          `if the hardware has ${meant.path} selected, say so with --selected ${meant.path}`,
      );
    }
    gate.announce(frame, [meant]);
  } else {
    gate.checkRange('write', frame, offset, unit, 'to write it on purpose, give its name');
    checkRights(gate, place, tenants);
  }
  return meant ? [meant] : [];
}

function checkRights(gate: Gate, { frame }: Place, tenants: readonly Tenant[]): void {
  const readOnly = tenants.find(
    (tenant) => !canWrite(tenant) && !gate.tenants(frame, tenant.at, tenant.length).some(canWrite),
  );
  if (readOnly) throw badInput(`${readOnly.path}, at ${hex(readOnly.at)}, is read-only`);
}

function checkDoubts(gate: Gate, tenants: readonly Tenant[]): void {
  const doubted = tenants.filter(({ model }) => hasDoubt(model));
  if (doubted.length === 0) return;
  const what = `${doubted.map(({ path }) => path).join(', ')}, ${describeDoubts(doubted, gate.source)}`;
  if (gate.strict) throw badInput(`--strict refuses a range with ${what}`);
  gate.warn(`the range has ${what}`);
}

function passRange(gate: Gate, place: Place, shape: Shape, request: Request): Tenant[] {
  const { frame, offset } = place;
  const { width, count, unit } = shape;
  let length = count * unit;
  const tenants = gate.tenants(frame, offset, length);
  const odd = gate.countsRegisters(frame) && tenants.find(({ model }) => model.width !== width);
  if (odd && request.kind === 'write')
    throw badInput(`${odd.path} has ${odd.model.width} bits, so ${width}-bit words do not fit it`);
  // Such a chip runs on into the next register when an access is wider than one.
  if (odd && tenants.some(({ model }) => model.width < width)) length += width / 8 - 1;

  if (request.kind === 'read') {
    const cure = 'dump by name to skip it, or give --fifo to read only it';
    gate.checkRange('read', frame, offset, length, cure);
    return tenants;
  }
  gate.checkRange('write', frame, offset, length, 'write it by name, or leave it out of the range');
  checkRights(gate, place, tenants);
  if (request.verify) gate.checkRange('read', frame, offset, length, 'leave out --verify');
  checkDoubts(gate, tenants);
  return tenants;
}

function findReadBack(
  gate: Gate,
  { frame }: Place,
  { offset, width, count, unit }: Shape,
  tenants: readonly Tenant[],
): Map<number, bigint> {
  const masks = new Map<number, bigint>();
  for (const { path, at, length } of tenants) {
    const first = offset + Math.max(0, Math.floor((at - offset) / unit)) * unit;
    for (let word = first; word < Math.min(at + length, offset + count * unit); word += unit) {
      const mask = gate.site(frame, word, width, 'bits').readBack(bitMask(width));
      if (!mask) throw badInput(`${path} cannot be read back, so leave out --verify`);
      if (mask !== bitMask(width)) masks.set(word, mask);
    }
  }
  return masks;
}

/** Touches no register. `info` stands in for a bank that is not there yet. */
export function planSpan(
  scope: Scope,
  place: Place,
  request: Request,
  info: BankInfo = scope.board.bankOf(place.frame).info,
): Span {
  const { board } = scope;
  const { gate, target } = board;
  const shape = shapeOf(info, place.offset, request, {
    width: widthAt(scope, place, request),
    countsRegisters: gate.countsRegisters(place.frame),
  });
  const tenants = request.fifo
    ? passFifo(gate, place, shape, request.kind)
    : passRange(gate, place, shape, request);
  const isSwapped = (tenant: Tenant): boolean => {
    const meant = request.fifo ? tenant : gate.registerAt(place.frame, tenant.at, shape.width);
    return (meant?.model.endian ?? target.endian) !== target.endian;
  };
  return {
    ...shape,
    bank: () => board.bankOf(place.frame),
    beforeWrite: () => board.beforeWrite(),
    endian: target.endian,
    swapped: new Set(tenants.filter(isSwapped).map(({ at }) => at)),
    readBack: request.verify ? findReadBack(gate, place, shape, tenants) : new Map(),
  };
}
