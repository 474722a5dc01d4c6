/** A register as a row of bits, and a PIO as a row of lamps and switches. */
import type { JSX } from 'preact';
import type { FieldView, PortView, RegisterValue, RegisterView } from '../cli/ui/protocol.js';
import { write } from './live.js';
import type { Entry } from './registers.js';
import { rove } from './roving.js';

export interface Shown {
  readonly entry: Entry;
  readonly view: RegisterView;
  /** Unset unless it is current, or the user knows that it is not. */
  readonly value: RegisterValue | undefined;
  readonly canWrite: boolean;
}

const bitOf = (bits: bigint, index: number): number => Number((bits >> BigInt(index)) & 1n);
const downFrom = (top: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => top - i);

export const maskOf = ({ lsb, width }: FieldView): bigint =>
  ((1n << BigInt(width)) - 1n) << BigInt(lsb);

export function differences({ view, value }: Shown): bigint {
  return value ? (BigInt(value.hex) ^ BigInt(view.reset)) & BigInt(view.resetMask) : 0n;
}

/** What a click on a bit does, and the value that it writes. */
function clickOn(
  { effect, readsBack }: FieldView,
  level: number | undefined,
): [verb: string, bit: number] | undefined {
  if (effect) return effect.isWhole ? undefined : [effect.verb, effect.bit];
  return readsBack && level !== undefined ? [level ? 'Clear' : 'Set', 1 - level] : undefined;
}

/** A narrow field's name may also use the spare bits on its left. `owners` has each column's field. */
function labelPlace(
  owners: readonly (FieldView | undefined)[],
  field: FieldView,
): Record<string, string> {
  const [first, last] = [owners.indexOf(field), owners.lastIndexOf(field)];
  const start =
    field.name.length > 3 * field.width
      ? owners.findLastIndex((owner, i) => owner && i < first) + 1
      : first;
  return {
    gridColumn: `${start + 1} / ${last + 2}`,
    textAlign: start < first ? 'right' : 'center',
  };
}

function BitRow({ shown, top, count }: { shown: Shown; top: number; count: number }): JSX.Element {
  const { entry, view, value, canWrite } = shown;
  const fields = view.fields.length ? view.fields : [view.whole];
  const [bits, changed, differing] = [
    value && BigInt(value.hex),
    entry.changed.value,
    differences(shown),
  ];
  const cells = downFrom(top, count).map((index) => {
    const field = fields.find((item) => bitOf(maskOf(item), index));
    const level = bits === undefined || field?.canRead === false ? undefined : bitOf(bits, index);
    return { index, field, level, click: canWrite && field ? clickOn(field, level) : undefined };
  });
  const firstButton = cells.find(({ click }) => click);
  const labels = view.fields.filter((field) => cells.some((cell) => cell.field === field));

  return (
    <div
      class="bits"
      role="group"
      aria-label={`Bits of ${view.ref}`}
      style={{ '--count': count }}
      onKeyDown={rove}
    >
      {cells.map(({ index, field }) => (
        <span key={`n${index}`} class="index" aria-hidden="true">
          {index % 4 === 0 || index === top || index === field?.lsb ? index : ''}
        </span>
      ))}
      {cells.map((cell) => {
        const { index, field, level, click } = cell;
        const marks = {
          one: level,
          spare: !field,
          last: index === field?.lsb,
          first: field && index === field.lsb + field.width - 1,
          changed: level !== undefined && bitOf(changed, index),
          differs: level !== undefined && bitOf(differing, index),
        };
        const classes = [
          'bit',
          ...Object.entries(marks).flatMap(([name, isOn]) => (isOn ? name : [])),
        ].join(' ');
        const title = `bit ${index}${field?.name ? `, ${field.name}` : ''}`;
        const label = click && `${click[0]} ${title}`;
        return click ? (
          <button
            key={index}
            class={classes}
            data-bit={index}
            title={label}
            aria-label={`${label ?? ''}; it is ${level ?? 'not known'}`}
            tabIndex={cell === firstButton ? 0 : -1}
            onClick={() => void write(entry, `${view.ref}:${index}`, String(click[1]))}
          >
            {level ?? '·'}
          </button>
        ) : (
          <span key={index} class={classes} data-bit={index} title={title}>
            {level ?? '·'}
          </span>
        );
      })}
      {labels.map((field) => (
        <span
          key={field.ref}
          class="label"
          aria-hidden="true"
          title={field.name}
          style={labelPlace(
            cells.map((cell) => cell.field),
            field,
          )}
        >
          {field.name}
        </span>
      ))}
    </div>
  );
}

export function Bits(shown: Shown): JSX.Element {
  const { width } = shown.view.whole;
  return (
    <>
      {width > 32 && <BitRow shown={shown} top={width - 1} count={width - 32} />}
      <BitRow shown={shown} top={Math.min(width, 32) - 1} count={Math.min(width, 32)} />
    </>
  );
}

export function Pins({ port, ...shown }: Shown & { port: PortView }): JSX.Element {
  const { entry, view, value, canWrite } = shown;
  const pins = downFrom(port.pins - 1, port.pins);
  const outputs = value?.outputs === undefined ? undefined : BigInt(value.outputs);

  return (
    <>
      <div class="pins" role="group" aria-label={`Pins of ${view.ref}`} onKeyDown={rove}>
        {pins.map((pin) => {
          const level = value && (bitOf(BigInt(value.hex), pin) ? 'on' : 'off');
          return (
            <div key={pin} class="pin">
              <span class="index" aria-hidden="true">
                {pin}
              </span>
              <span
                class={`lamp ${level ?? 'unknown'} ${bitOf(entry.changed.value, pin) ? 'changed' : ''}`}
                role="img"
                aria-label={`Pin ${pin} is ${level ?? 'not known'}`}
              />
              {port.hasOutputs && canWrite && outputs !== undefined && (
                <button
                  class="switch"
                  role="switch"
                  aria-checked={bitOf(outputs, pin) === 1}
                  aria-label={`Output ${pin}`}
                  tabIndex={pin === pins[0] ? 0 : -1}
                  onClick={() => void write(entry, view.ref, String(1 - bitOf(outputs, pin)), pin)}
                />
              )}
            </div>
          );
        })}
      </div>
      {port.hasOutputs && canWrite && value && outputs === undefined && (
        <p class="note">
          This port does not read its outputs back. Write a whole value once, and its switches
          appear.
        </p>
      )}
    </>
  );
}
