/** Vivado's .xsa, and the older .hdf: an archive with a .hwh, and perhaps the bitstream. */
import type { RegisterMap } from '../../model.js';
import type { Archive } from '../archive.js';
import type { Report } from '../report.js';
import { childrenOf, type Element } from '../xml.js';
import { importHwh } from './hwh.js';
import { listOf, Module } from './modules.js';

type Entry = Element['attributes'];

function entriesOf(archive: Archive, type: RegExp): Entry[] {
  const index = ['sysdef.xml', 'hwdef.xml'].find((name) => archive.has(name));
  const entries = childrenOf(index === undefined ? undefined : archive.xml(index), 'File').map(
    ({ attributes }) => attributes,
  );
  return entries.filter(({ Type = '', Name = '' }) => type.test(Type) && archive.has(Name));
}

/** The name of its member that is the bitstream, if it was exported with one. */
export function bitstreamIn(archive: Archive): string | undefined {
  return (
    entriesOf(archive, /^(FULL_)?BIT$/)[0]?.Name ??
    archive.names.find((name) => /\.bit$/i.test(name))
  );
}

/** A container's modules are in a file of their own, and outside they go by CONTAINER_MODULE. */
function innerModules(root: Element, archive: Archive): Module[] {
  const containers = listOf(root, 'MODULE').filter(
    ({ attributes }) => attributes.BDTYPE === 'BLOCK_CONTAINER',
  );
  return containers.flatMap(({ attributes: { INSTANCE = '', BD = '' } }) =>
    archive.has(`${BD}.hwh`)
      ? listOf(archive.xml(`${BD}.hwh`), 'MODULE').map(
          (element) => new Module(element, `${INSTANCE}_`),
        )
      : [],
  );
}

export function importXsa(
  archive: Archive,
  report: Report,
  master: string | undefined,
): RegisterMap {
  const all = archive.names.filter((name) => /\.hwh$/i.test(name));
  // The others are the insides of interconnects and analysers.
  const tops = entriesOf(archive, /^HW_HANDOFF$/).filter(
    ({ BD_TYPE = 'DEFAULT_BD' }) => BD_TYPE === 'DEFAULT_BD',
  );
  const name =
    tops[0]?.Name ??
    (all.length === 1 ? all[0] : undefined) ??
    report.fail(undefined, `it does not say which of its ${all.length} .hwh files is the design`);
  if (tops.length > 1)
    report.warn(undefined, `it has ${tops.length} block designs, and this is the map of ${name}`);
  const [root, inside] = [archive.xml(name), archive.reportFor(name)];
  const map = importHwh(root, inside, master, innerModules(root, archive));
  return {
    ...map,
    source: report.source,
    blocks: map.blocks.map((block) => ({ ...block, source: inside.source })),
  };
}
