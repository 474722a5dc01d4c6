/** From a design's files to a command that simulates it. Both steps are cached. */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Cache } from '../../cache.js';
import { badInput } from '../../errors.js';
import { suggest } from '../../text.js';
import { writeBench } from './bench.js';
import { Code } from './code.js';
import type { RtlOptions } from './options.js';
import {
  findSimulator,
  type Job,
  MissingParameter,
  type Port,
  type Simulator,
} from './simulators.js';
import { Sources } from './sources.js';
import { findSlaves, wire, type Wiring } from './wiring.js';

export interface Built {
  readonly wiring: Wiring;
  readonly command: readonly string[];
}

/** A module that may be the top. */
interface Candidate {
  readonly top: string;
  readonly ports: Port[];
  /** A parameter that was given and that it lacks, which matters only if it is chosen. */
  readonly lacks?: string;
}

function describe(simulator: Simulator, job: Job, top: string): Candidate {
  try {
    return { top, ports: simulator.ports(job, top) };
  } catch (error) {
    if (!(error instanceof MissingParameter)) throw error;
    const lacks = error.parameter;
    const parameters = job.options.parameters.filter(([name]) => name !== lacks);
    if (parameters.length === job.options.parameters.length) throw error;
    const options = { ...job.options, parameters };
    return { ...describe(simulator, { ...job, options }, top), lacks };
  }
}

function refuseParameter(top: string, name: string, code: Code): never {
  const others = code.parametersOf(top).filter((other) => other !== name);
  throw badInput(`${top} has no parameter ${name} that can be set${suggest(name, others)}`);
}

function chooseWiring(candidates: readonly Candidate[], code: Code, options: RtlOptions): Wiring {
  const found = candidates.flatMap((candidate) =>
    findSlaves(candidate.ports, options).map((slave) => ({ ...candidate, slave })),
  );
  const [only, second] = found;
  if (only?.lacks && !second) refuseParameter(only.top, only.lacks, code);
  if (only && !second) return wire(only.top, only.ports, only.slave, code, options);
  if (only) {
    const isOneModule = found.every(({ top }) => top === only.top);
    const choices = found.map(({ top, slave: { prefix, bus } }) =>
      isOneModule
        ? `${prefix ? `slave=${prefix}` : 'bus='} for the ${bus.title} one`
        : `top=${top}`,
    );
    throw badInput(`the design has several slaves; add ${[...new Set(choices)].join(', or ')}`);
  }
  const unfiltered = { ...options, slave: undefined };
  const [hidden] = candidates.flatMap(({ ports }) => findSlaves(ports, unfiltered));
  if (hidden) {
    const names = [...hidden.pins.values()].map(({ name }) => name).join(', ');
    throw badInput(`no slave has "${options.slave ?? ''}" in its ports' names; one has ${names}`);
  }
  const seen = candidates.map(
    ({ top, ports }) =>
      `${top} has ${ports
        .slice(0, 40)
        .map(({ name }) => name)
        .join(', ')}`,
  );
  throw badInput(
    `the design has no ${options.bus ?? 'Avalon-MM, AXI4-Lite, APB or Wishbone'} slave with the usual port names ` +
      `(${seen.join('; ') || 'it has no module with ports'}); wrap it in a module that has them`,
  );
}

/** `folder` is empty, and must last as long as the simulation. */
export function buildDesign(options: RtlOptions, folder: string): Built {
  const sources = new Sources(options);
  const victim = [options.vcd, options.log].find(
    (path) => path !== undefined && sources.contents.has(resolve(path)),
  );
  if (victim) throw badInput(`${victim} is part of the design, so nothing may be saved there`);
  const simulator = findSimulator(options);
  const cache = Cache.open(process.env);
  const design = [
    simulator.stamp,
    sources.folders,
    options.top,
    options.parameters,
    options.defines,
    process.cwd(),
  ];

  const cached = (step: string, more: unknown, make: (job: Job) => Buffer): Buffer => {
    const hash = createHash('sha256').update(JSON.stringify([step, design, more]));
    for (const [path, bytes] of sources.contents)
      hash.update(`${path}\0${bytes.length}\0`).update(bytes);
    const key = hash.digest();
    const name = `rtl${key.toString('hex', 0, 8)}`;
    const kept = cache?.get(name, [key]);
    if (kept) return kept;
    mkdirSync(join(folder, step));
    const made = make({ options, sources, folder: join(folder, step) });
    cache?.put(name, [key], () => made);
    return made;
  };

  const code = new Code(
    cached('text', undefined, (job) => Buffer.from(simulator.preprocess(job))).toString(),
  );
  const candidates = cached('candidates', undefined, (job) =>
    Buffer.from(JSON.stringify(code.tops(options.top).map((top) => describe(simulator, job, top)))),
  );
  const wiring = chooseWiring(JSON.parse(candidates.toString()) as Candidate[], code, options);

  const bench = writeBench(wiring, options);
  const program = join(folder, 'simulation');
  const bytes = cached('build', [bench, options.vcd !== undefined], (job) => {
    writeFileSync(join(job.folder, 'bench.v'), bench);
    return readFileSync(simulator.build(job, join(job.folder, 'bench.v')));
  });
  writeFileSync(program, bytes, { mode: 0o700 });
  return { wiring, command: simulator.command(program) };
}
