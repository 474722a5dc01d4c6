/** From a design's files to a command that simulates it. Both steps are cached. */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Cache } from '../../cache.js';
import { badInput } from '../../errors.js';
import { writeBench } from './bench.js';
import type { RtlOptions } from './options.js';
import { findSimulator, type Job, type Port } from './simulators.js';
import { Sources } from './sources.js';
import { findSlaves, wire, type Wiring } from './wiring.js';

export interface Built {
  readonly wiring: Wiring;
  readonly command: readonly string[];
}

function chooseWiring(
  portsOf: Readonly<Record<string, Port[]>>,
  sources: Sources,
  options: RtlOptions,
): Wiring {
  const found = Object.entries(portsOf).flatMap(([top, ports]) =>
    findSlaves(ports, options).map((slave) => ({ top, ports, slave })),
  );
  const [only, second] = found;
  if (only && !second) return wire(only.top, only.ports, only.slave, sources, options);
  if (only) {
    const isOneModule = found.every(({ top }) => top === only.top);
    const choices = found.map(({ top, slave: { prefix, bus } }) =>
      isOneModule
        ? `${prefix ? `slave=${prefix}` : 'bus='} for the ${bus.title} one`
        : `top=${top}`,
    );
    throw badInput(`the design has several slaves; add ${[...new Set(choices)].join(', or ')}`);
  }
  const seen = Object.entries(portsOf).map(
    ([top, ports]) =>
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

  const ports = cached('ports', undefined, (job) =>
    Buffer.from(
      JSON.stringify(
        Object.fromEntries(
          sources.tops(options.top).map((top) => [top, simulator.ports(job, top)]),
        ),
      ),
    ),
  );
  const wiring = chooseWiring(
    JSON.parse(ports.toString()) as Record<string, Port[]>,
    sources,
    options,
  );
  const stray = options.parameters.find(
    ([name]) => !new RegExp(`\\b${name}\\b`).test(sources.code),
  );
  if (stray) throw badInput(`${wiring.top} has no parameter ${stray[0]}`);

  const bench = writeBench(wiring, options);
  const program = join(folder, 'simulation');
  const bytes = cached('build', [bench, options.vcd !== undefined], (job) => {
    writeFileSync(join(job.folder, 'bench.v'), bench);
    return readFileSync(simulator.build(job, join(job.folder, 'bench.v')));
  });
  writeFileSync(program, bytes, { mode: 0o700 });
  return { wiring, command: simulator.command(program) };
}
