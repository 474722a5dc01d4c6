/** Icarus Verilog and Verilator: how each tells a module's ports, and builds a program. */
import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { badInput, PioctlError } from '../../errors.js';
import { oneLine } from '../../text.js';
import type { RtlOptions } from './options.js';
import type { Sources } from './sources.js';

export const BENCH = 'pioctl_bench';

/** How each simulator starts the line for an `$error` or a `$stop`, or for a memory's file that it cannot read. */
export const COMPLAINT =
  /^ERROR: |^(\[\d+\] )?%Error|^%Warning: .*\$readmem file not found|^-Info: .*Verilog \$stop/;

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly width: number;
}

export interface Job {
  readonly options: RtlOptions;
  readonly sources: Sources;
  /** Empty, and ours. */
  readonly folder: string;
}

export interface Simulator {
  /** Its Debian package has the same name. */
  readonly program: string;
  /** The design's text, with its macros, conditions and includes applied. */
  preprocess(job: Job): string;
  ports(job: Job, top: string): Port[];
  /** Gives the file that it made from the design and the test bench. */
  build(job: Job, bench: string): string;
  command(built: string): string[];
}

/** The top module has no parameter of a name that `param=` gave, or only a local one. */
export class MissingParameter extends Error {
  constructor(readonly parameter: string) {
    super(`no parameter ${parameter}`);
  }
}

const SHOWN_LINES = 10;
/** Icarus puts the command line at ":0". Its version 11 only warns, and goes on without. */
const MISSING_PARAMETER =
  /^(?::0: \w+: (?:parameter|Cannot override \w+) `?|%Error: Parameters from the command line .*?: )(\w+)/m;

function cureFor(program: string, errors: string): string[] {
  if (/include file/i.test(errors)) return ['Name its folder with include=FOLDER.'];
  return program === 'iverilog' ? ['If other tools take it, add sim=verilator.'] : [];
}

/** Gives what it printed. */
function compile(program: string, words: readonly string[]): string {
  const { status, signal, stdout, stderr, error } = spawnSync(program, words, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const missing = error ? undefined : MISSING_PARAMETER.exec(stderr)?.[1];
  if (missing !== undefined) throw new MissingParameter(missing);
  if (status === 0) return stdout;
  if (signal === 'SIGINT') throw new PioctlError('INTERRUPTED', 'interrupted');
  const lines = (error?.message ?? (stderr || stdout)).split('\n').map(oneLine).filter(Boolean);
  const errors = lines.filter((line) => /error|sorry|not found|no such/i.test(line));
  const shown = (errors.length ? errors : lines).slice(0, SHOWN_LINES).map((line) => `  ${line}`);
  const cure = cureFor(program, shown.join());
  throw badInput([`${program} cannot compile the design:`, ...shown, ...cure].join('\n'));
}

function flags({ options, sources }: Job): string[] {
  return [
    ...sources.folders.map((folder) => `-I${folder}`),
    ...options.defines.map((text) => `-D${text}`),
  ];
}

function iverilog(job: Job, top: string, more: readonly string[]): string {
  const output = join(job.folder, `${top}.vvp`);
  const run = (standard: string): string =>
    compile('iverilog', [
      standard,
      '-o',
      output,
      '-s',
      top,
      ...flags(job),
      ...more,
      ...job.sources.files,
    ]);
  try {
    run('-g2012');
  } catch (error) {
    // Older designs have names, such as "bit" and "int", that SystemVerilog has since taken.
    if (job.sources.files.some((file) => file.endsWith('.sv'))) throw error;
    try {
      run('-g2005');
    } catch (second) {
      throw second instanceof MissingParameter ? second : error;
    }
  }
  return output;
}

const icarus: Simulator = {
  program: 'iverilog',
  preprocess(job) {
    const output = join(job.folder, 'design.v');
    compile('iverilog', ['-E', '-o', output, ...flags(job), ...job.sources.files]);
    return readFileSync(output, 'latin1');
  },
  ports(job, top) {
    const parameters = job.options.parameters.map(([name, value]) => `-P${top}.${name}=${value}`);
    const text = readFileSync(iverilog(job, top, parameters), 'latin1');
    const scope = text
      .split(/^(?=\S+ \.scope )/m)
      .find((part) => part.includes(`.scope module, "${top}" "${top}"`));
    return [...(scope ?? '').matchAll(/\.port_info \d+ \/(\w+) (\d+) "(.*)"/g)].map(
      ([, direction = '', width, name = '']) => ({
        name,
        direction: direction.toLowerCase() as Port['direction'],
        width: Number(width),
      }),
    );
  },
  build: (job, bench) => iverilog(job, BENCH, [bench]),
  command: (built) => ['vvp', '-n', built],
};

function verilate(job: Job, top: string, more: readonly string[]): void {
  const lenient = ['-Wno-fatal', '-Wno-lint', '-Wno-style', '--timing', '--timescale', '1ns/1ps'];
  const output = ['--Mdir', job.folder, '--prefix', 'design', '--top-module', top];
  compile('verilator', [...lenient, ...output, ...flags(job), ...more, ...job.sources.files]);
}

const verilator: Simulator = {
  program: 'verilator',
  preprocess: (job) =>
    compile('verilator', [
      '-E',
      '-P',
      '-Wno-fatal',
      '--timing',
      ...flags(job),
      ...job.sources.files,
    ]),
  ports(job, top) {
    verilate(job, top, [
      '--cc',
      ...job.options.parameters.map(([name, value]) => `-G${name}=${value}`),
    ]);
    const header = readFileSync(join(job.folder, 'design.h'), 'latin1');
    const directions = { IN: 'input', OUT: 'output', INOUT: 'inout' } as const;
    return [...header.matchAll(/VL_(INOUT|IN|OUT)\w*\(&?(?:__SYM__)?(\w+),(\d+),(\d+)/g)].map(
      ([, direction, name = '', high, low]) => ({
        name: name.replaceAll('___05F', '__'),
        direction: directions[direction as keyof typeof directions],
        width: Math.abs(Number(high) - Number(low)) + 1,
      }),
    );
  },
  build(job, bench) {
    const waves = job.options.vcd === undefined ? [] : ['--trace'];
    // The run-time library is most of the build, and optimising it gains nothing.
    verilate(job, BENCH, ['--binary', '-j', '0', '-MAKEFLAGS', 'OPT_GLOBAL=-O0', ...waves, bench]);
    return join(job.folder, 'design');
  },
  // Otherwise the first $error ends the simulation, and a script's clean-up with it.
  command: (built) => [built, '+verilator+error+limit+1000000000'],
};

/** Where a program is, and when it last changed. */
function stampOf(program: string): string | undefined {
  for (const folder of process.env.PATH?.split(delimiter) ?? []) {
    for (const path of [join(folder, program), join(folder, `${program}.exe`)]) {
      const status = statSync(path, { throwIfNoEntry: false });
      if (status?.isFile()) return `${realpathSync(path)} ${status.ctimeMs}`;
    }
  }
  return undefined;
}

/** Icarus builds in a moment and shows unknown values, so it comes first. */
export function findSimulator({ simulator: wanted }: RtlOptions): Simulator & { stamp: string } {
  const choices = wanted ? [{ icarus, verilator }[wanted]] : [icarus, verilator];
  for (const simulator of choices) {
    const stamp = stampOf(simulator.program);
    if (stamp !== undefined) return { ...simulator, stamp };
  }
  const programs = choices.map(({ program }) => program).join(' or ');
  const message = `rtl: needs ${programs}; on Debian or Ubuntu, run "apt install ${choices[0]?.program ?? ''}"`;
  throw new PioctlError('UNSUPPORTED', message);
}
