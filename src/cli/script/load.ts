/** Reads a script, and checks all that can be checked without a device. */
import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseTarget } from '../../bank/targets/index.js';
import { unlessItFails } from '../../cache.js';
import { badInput } from '../../errors.js';
import { decodeText, oneLine, readUserFile } from '../../text.js';
import type { Action, Call, Options } from '../command.js';
import { emptyStaleReports } from '../file-guard.js';
import { parseCommand, type Parsed } from '../parse.js';
import type { Session } from '../session.js';
import { readStandardInput } from '../standard-input.js';
import { Expansion, type Inclusion, type Item, type Plain } from './expand.js';
import { type Place, type Problem, problemAt } from './outline.js';
import { Parameters } from './parameters.js';
import { quote } from './words.js';

export interface Step extends Place {
  readonly text: string;
  readonly isCleanUp: boolean;
  readonly inclusion: Inclusion;
  /** It has none if a rehearsal leaves it out. */
  readonly action: Action | undefined;
}

export interface Script {
  /** What messages call it. */
  readonly name: string;
  /** In the order in which they run. */
  readonly steps: readonly Step[];
  readonly problems: readonly Problem[];
}

const STANDARD_INPUT = '(standard input)';

function isSimulation(call: Call): boolean {
  const text = call.text('target');
  const target = text ? unlessItFails(() => parseTarget(text)) : undefined;
  return (target?.isSimulated ?? target?.isDesign) === true;
}

class Preparation {
  readonly problems: Problem[] = [];
  readonly #main: Step[] = [];
  readonly #cleanUp: Step[] = [];
  /** A loop's lines are parsed once. */
  readonly #parsed = new Map<string, { defaults: Options; parsed: Parsed }>();

  constructor(
    private readonly session: Session,
    private readonly isRehearsal: boolean,
  ) {}

  #parse({ words, file }: Plain, key: string): Parsed {
    const { session } = this;
    const known = this.#parsed.get(key);
    if (known?.defaults === session.defaults) return known.parsed;
    const isText = words[0]?.toLowerCase() === 'echo';
    if (!isText && words.some((word) => word === '--help' || word === '-h'))
      throw badInput('a script cannot ask for help');
    emptyStaleReports(words);
    const parsed = parseCommand(words, session, dirname(file));
    if (!parsed?.command.where)
      throw badInput(`"${parsed?.command.name ?? words.join(' ')}" cannot be used in a script`);
    this.#parsed.set(key, { defaults: session.defaults, parsed });
    return parsed;
  }

  #warnIfReal({ file, line }: Place, text: string): void {
    const { isSimulated, isDesign, path } = parseTarget(text);
    if (isSimulated || isDesign || path !== undefined) return;
    this.session.warn(
      `warning: ${file}:${line}: from here on, the script reaches ${text} and not the simulation`,
    );
  }

  #prepare(plain: Plain): void {
    const { file, line, words, inclusion, section } = plain;
    const text = oneLine(words.map(quote).join(' '));
    const { command, call } = this.#parse(plain, `${file}:${line}:${text}`);
    this.session.guard.addCall(command, call, ` at ${file}:${line}`);
    const action = command.load()(call, this.session);
    const isLeftOut = this.isRehearsal && command.bypassesTarget === true && isSimulation(call);
    if (this.isRehearsal && command.name === 'target') this.#warnIfReal(plain, call.args[0] ?? '');
    const step = {
      file,
      line,
      text,
      inclusion,
      isCleanUp: section === 'clean-up',
      action: isLeftOut ? undefined : action,
    };
    if (section !== 'dormant') (step.isCleanUp ? this.#cleanUp : this.#main).push(step);
  }

  add(items: readonly Item[]): void {
    const { defaults } = this.session;
    for (const item of items) {
      if ('aside' in item) this.add(item.aside);
      else {
        try {
          this.#prepare(item);
        } catch (error) {
          this.problems.push(problemAt(item, error));
        }
      }
    }
    this.session.defaults = defaults;
  }

  get steps(): Step[] {
    return [
      ...this.#main,
      ...this.#cleanUp.toSorted((a, b) => b.inclusion.order - a.inclusion.order),
    ];
  }
}

/** A line in a loop is wrong only once. */
export function distinct(problems: readonly Problem[]): Problem[] {
  return [
    ...new Map(
      problems.map((item) => [`${item.file}:${item.line}:${item.message}`, item]),
    ).values(),
  ];
}

/** `call` is that of `run`. The script's `target` and `map` lines hold only while it is being read. */
export function loadScript(call: Call, session: Session): Script {
  const [path = ''] = call.args;
  const name = path === '-' ? STANDARD_INPUT : path;
  const parameters = new Parameters(call.list('set'));
  const expansion = new Expansion(parameters, (file) => {
    const isPiped = path === '-' && file === name;
    session.guard.add(isPiped ? '/dev/stdin' : file, 'source', 'a script');
    return decodeText(isPiped ? readStandardInput() : readUserFile(file), file, {
      warn: (message) => session.warn(`warning: ${file}: ${message}`),
      encoding: call.text('encoding'),
    });
  });
  const items = expansion.expand(
    name,
    unlessItFails(() => realpathSync(name)),
  );

  const map = call.text('map');
  // A report must spare the map's files, even if no line uses it.
  if (map && (call.text('junit') ?? call.text('report')) !== undefined) session.loadMap(map, call);
  const { defaults } = session;
  const preparation = new Preparation(session, isSimulation(call));
  session.adopt(call);
  preparation.add(items);
  session.defaults = defaults;

  const { steps } = preparation;
  const problems = distinct([...expansion.problems, ...preparation.problems]);
  const order = [...new Set([name, ...problems.map(({ file }) => file)])];
  problems.sort((a, b) => order.indexOf(a.file) - order.indexOf(b.file) || a.line - b.line);
  try {
    parameters.checkAllUsed();
    // An empty file must not pass a board.
    if (problems.length === 0 && !steps.some(({ action }) => action))
      throw badInput(`the script has no commands${steps.length ? ' that can be rehearsed' : ''}`);
  } catch (error) {
    problems.unshift(problemAt({ file: name, line: 1 }, error));
  }
  return { name, steps, problems };
}
