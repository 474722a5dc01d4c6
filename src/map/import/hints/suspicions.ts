/** The side effects that only a name or a word suggests. */
import type { Doubt, Named } from '../../model.js';

/** `INTENCLR2` gives INTENCLR, and `rxDone` gives RX and DONE. */
const wordsOf = (name: string): string[] => name.replace(/([a-z])([A-Z])/g, '$1_$2').toUpperCase().split(/[^A-Z]+/).filter(Boolean);

const CLEARS = /^(\w*(CLR|CLEAR)R?|ICR|ICER|ICPR|[A-Z]?IFCR|IFC|ACK|IACK|EOI|W[A-Z]?TC)$/;
const SETS = /^(SET|(OUT|DIR|EN|INTEN|PEND|INT|BIT|CTRL[A-Z]?|STATUS)SET|ISER|ISPR|IFS)$/;
const TOGGLES = /^(\w*TGL|\w*TOGGLE|TOG|XOR)$/;
const FLAGS = /^(\w*FLAGS?|\w*FLG|\w*PEND(ING)?|\w*PND|PR|[RF]PR|IF|IFG|IFR|[A-Z]?ISR|RIS|INTR|INTS|IRQS|EVENTS|EDS|GPEDS|\w*STATUS|\w*STAT|\w*STS|STA|SR|CAUSE|FAULTS?)$/;
/** What sets a flag up is no flag. */
const SETTINGS = /^(\w*(EN|ENA|ENABLE|MASK|MSK|SEL|CFG|CONFIG|MODE|POL)|[A-Z]*IE|IER|IMR|DIS|DISABLE|FORCE|LEVEL|LVL|THRESH\w*|PRI|PRIO\w*|COUNT|CNT|ADDR|DATA|VALUE)$/;
const CONTROLS = /^(CTRL|CTL|CONTROL|CR|CON|CMD)$/;

const FLAG_FIELD = /^(\w*FLAG|\w*FLG|\w*PEND|PENDING|\w*PND|IF|\w{2,}IFG?|STS|OVF|OVERFLOW|OVERRUN|UNDERFLOW|UNDERRUN)$/;
const FLAG_WORDS = /\b(flag|pending|sticky|latched|(interrupt|irq|event|error) status|has (occurred|been detected)|set by hardware (when|on|if))\b/i;
const SETTING_WORDS = /\b(enabl|disabl|mask|select|configur|control|polarity|threshold|level|priorit|mode\b|forc)/i;

function byAction(name: string, words: readonly string[]): Doubt | undefined {
  const last = words.slice(-2);
  const reason = `its register is named ${name}`;
  if (last.some((word) => CLEARS.test(word)) && !CONTROLS.test(words.at(-1) ?? '')) return { access: 'w1c', reason };
  if (TOGGLES.test(words.at(-1) ?? '')) return { access: 'w1t', reason };
  return SETS.test(words.at(-1) ?? '') ? { access: 'w1s', reason } : undefined;
}

/** `all` holds for each of its bits, and `flags` for those that look like no setting. */
export function suspectRegister({ name, description = '' }: Named): { all?: Doubt | undefined; flags?: Doubt | undefined } {
  const words = wordsOf(name);
  const all = byAction(name, words);
  if (all) return { all };
  if (words.slice(-2).some((word) => SETTINGS.test(word) || CONTROLS.test(word))) return {};
  if (words.slice(-2).some((word) => FLAGS.test(word))) return { flags: { access: 'w1c', reason: `its register is named ${name}` } };
  const title = description.split(/[.;:]/, 1)[0] ?? '';
  const word = title.length < 80 && !SETTING_WORDS.test(title) ? /\b(flags?|pending|status|raw interrupts?)\b/i.exec(title)?.[0] : undefined;
  return word === undefined ? {} : { flags: { access: 'w1c', reason: `its register's description has "${word}"` } };
}

export function suspectField({ name, description = '', width }: Named & { width: number }, inFlags: Doubt | undefined): Doubt | undefined {
  const words = wordsOf(name);
  const title = description.split(/[.;]/, 1)[0] ?? '';
  const isNamed = width === 1 && FLAG_FIELD.test(words.at(-1) ?? '');
  const word = FLAG_WORDS.exec(title)?.[0];
  const isSetting = SETTINGS.test(words.at(-1) ?? '') || (SETTING_WORDS.test(title) && !(isNamed && !/\b(enabl|mask)/i.test(title)));
  if (inFlags) return isSetting && word === undefined ? undefined : inFlags;
  if (isSetting || width > 1) return undefined;
  if (isNamed) return { access: 'w1c', reason: `it is named ${name}` };
  return word === undefined ? undefined : { access: 'w1c', reason: `its description has "${word}"` };
}
