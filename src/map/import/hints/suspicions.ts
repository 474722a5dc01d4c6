/** The side effects that only a name or a word suggests. */
import type { Doubt, Named } from '../../model.js';

/** `INTENCLR2` gives INTENCLR, and `rxDone` gives RX and DONE. */
const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toUpperCase()
    .split(/[^A-Z]+/)
    .filter((word) => word && word !== 'REG');

const CLEARS =
  /^(\w*(CLR|CLEAR)R?|\w*ICR|IC(ER|PR|ENABLER|PENDR|ACTIVER)|[A-Z]?IFCR|IFC|ACK|IACK|EOI|W[A-Z]?TC)$/;
const SETS = /^(\w*(?<!RE|OFF|ON|SUB|CHAR)SET|IS(ER|PR|ENABLER|PENDR|ACTIVER)|IFS)$/;
const TOGGLES = /^(\w*TGL|\w*TOGGLE|TOG)$/;
const FLAGS =
  /^(\w*FLAGS?|\w*FLG|\w*PEND(ING)?|\w*PND|PR|[RF]PR|IFG|IFR|[A-Z]?ISR|RIS|INTR|INTS|IRQS|EVENTS|EDS|GPEDS|\w*STATUS|\w*STAT|\w*STS|STA|SR|IF|CAUSE|FAULTS?|ERRORSRC|RESETREAS)$/;
/** What sets a flag up is no flag. */
const SETTINGS =
  /^(\w*(EN|ENA|ENABLE|MASK|MSK|SEL|CFG|CONFIG|MODE|POL)|[A-Z]*IE|IER|IMR|INTE|DIS|DISABLE|FORCE|LEVEL|LVL|THRESH\w*|PRI|PRIO\w*|COUNT|CNT|ADDR|DATA|VALUE)$/;
const CONTROLS = /^(CTRL|CTL|CONTROL|CR|CON|CMD)$/;

const FLAG_FIELD =
  /^(\w*FLAG|\w*FLG|\w*PEND|PENDING|\w*PND|IF|\w{2,}IFG?|STS|OVF|OVERFLOW|OVERRUN|UNDERFLOW|UNDERRUN)$/;
const FLAG_WORDS =
  /\b(flag|pending|sticky|latched|(interrupt|irq|event|error) status|has (occurred|been detected)|set by hardware (when|on|if))\b/i;
const SETTING_WORDS =
  /\b(enabl|disabl|mask|select|configur|control|polarity|threshold|level|priorit|mode\b|forc)/i;

function byAction(name: string, words: readonly string[]): Doubt | undefined {
  const last = words.slice(-2);
  const reason = `its register is named ${name}`;
  if (last.some((word) => CLEARS.test(word)) && !CONTROLS.test(words.at(-1) ?? ''))
    return { access: 'w1c', reason };
  if (TOGGLES.test(words.at(-1) ?? '')) return { access: 'w1t', reason };
  return SETS.test(words.at(-1) ?? '') ? { access: 'w1s', reason } : undefined;
}

export interface Suspicion {
  /** It holds for each of the register's bits. */
  readonly all?: Doubt | undefined;
  /** It holds for those that look like no setting. */
  readonly flags?: Doubt | undefined;
  /** The register enables or masks flags, whose names and descriptions its fields repeat. */
  readonly isSetting?: boolean;
}

export function suspectRegister({ name, description = '' }: Named): Suspicion {
  const words = wordsOf(name);
  const title = description.split(/[.;:]/, 1)[0] ?? '';
  const isTitle = title.length < 80;
  const action = isTitle
    ? /\b(set|clear)[- ](enable|pending|active)\b|(?<!\b(is|are|be)) (set|clear)( register)? ?\d*$/i.exec(
        title,
      )?.[0]
    : undefined;
  const all = byAction(name, words);
  if (all) return { all };
  if (action !== undefined && !/mask|\//i.test(title))
    return {
      all: {
        access: /^ ?set/i.test(action) ? 'w1s' : 'w1c',
        reason: `its register's description has "${action.trim()}"`,
      },
    };
  if (words.slice(-2).some((word) => CONTROLS.test(word)) || /interface/i.test(title)) return {};
  if (words.slice(-2).some((word) => SETTINGS.test(word))) return { isSetting: true };
  if (words.slice(-2).some((word) => FLAGS.test(word)))
    return { flags: { access: 'w1c', reason: `its register is named ${name}` } };
  if (!isTitle || SETTING_WORDS.test(title))
    return { isSetting: /\b(enable|mask|force)\b/i.test(title) };
  const word = /\b(flags?|pending|status|raw interrupts?)\b/i.exec(title)?.[0];
  return word === undefined
    ? {}
    : { flags: { access: 'w1c', reason: `its register's description has "${word}"` } };
}

export function suspectField(
  { name, description = '', width }: Named & { width: number },
  inFlags: Doubt | undefined,
): Doubt | undefined {
  const words = wordsOf(name);
  const title = description.split(/[.;]/, 1)[0] ?? '';
  const isNamed = width === 1 && FLAG_FIELD.test(words.at(-1) ?? '') && !/interface/i.test(title);
  const word = FLAG_WORDS.exec(title)?.[0];
  const isSetting =
    SETTINGS.test(words.at(-1) ?? '') ||
    (SETTING_WORDS.test(title) && !(isNamed && !/\b(enabl|mask)/i.test(title)));
  if (/writ\w+ (a )?['"]?(0|zero)['"]?( to \w+ \w+)? has no effect/i.test(description))
    return {
      access: inFlags?.access ?? 'w1s',
      reason: 'its description says that writing 0 has no effect',
    };
  if (inFlags) return isSetting && word === undefined ? undefined : inFlags;
  if (isSetting || width > 1) return undefined;
  if (isNamed) return { access: 'w1c', reason: `it is named ${name}` };
  return word === undefined
    ? undefined
    : { access: 'w1c', reason: `its description has "${word}"` };
}
