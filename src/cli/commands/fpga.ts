import type { BankInfo } from '../../bank/types.js';
import { columns } from '../../columns.js';
import { badInput, PioctlError } from '../../errors.js';
import { convertBitstream, readBitstream } from '../../fpga/bitstream.js';
import { Loading } from '../../fpga/load.js';
import { statusOn, unloadOn } from '../../fpga/status.js';
import type { BlockModel } from '../../map/model.js';
import { widthsOf } from '../../overlay/nodes.js';
import { letSignalsIn } from '../../sleep.js';
import { progressBar } from '../bytes.js';
import type { Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import { Output } from '../output.js';
import { interruptibly } from '../until.js';

function bankOf(block: BlockModel): BankInfo {
  const { name, size } = block;
  return { name, size, backend: 'driver', widths: widthsOf(block), readOnly: false, atomic: true };
}

export const load: Prepare = (call, session) => {
  const [name = '', ...blocks] = call.args;
  const bitstream = readBitstream(call.findFile(name));
  const mapFile = call.text('map') || (bitstream.isMap ? bitstream.path : undefined);
  if (blocks.length && !mapFile)
    throw badInput(`to name blocks, such as ${blocks[0] ?? ''}, give a map with -m`);
  const loading = new Loading(session.host(call), bitstream, {
    ...call.via(),
    map: mapFile === undefined ? undefined : session.loadMap(mapFile, call),
    blocks,
    region: call.text('region'),
    allowMmap: call.flag('allowMmap'),
    // A script's own --force is about I2C.
    force: call.stated.force === true,
    strict: call.flag('strict'),
    warn: (message) => session.warn(`warning: ${message}`),
  });
  const adds = {
    banks: loading.blocks.map(bankOf),
    others: !mapFile || loading.blocks.some(({ pio }) => pio),
    replaces: [] as string[],
  };
  /** Over a link, each of these is a long silence. */
  const tell = (doing: string): void => {
    if (call.via().via && session.terminal.showsProgress) session.terminal.err(`${doing}\n`);
  };
  const bar = progressBar(session.terminal);
  const onProgress: typeof bar.show = (progress) => {
    bar.show({ ...progress, phase: 'copy' });
    if (progress.done < progress.total) return;
    bar.end();
    tell('loading the FPGA');
  };

  async function run(signal: AbortSignal): Promise<void> {
    const loaded = await loading.run({ signal, onProgress }).catch((error: unknown) => {
      if (error !== signal.reason) throw error;
      throw new PioctlError('INTERRUPTED', 'interrupted; the FPGA and its banks are unchanged');
    });
    if (call.flag('json')) session.printJson(loaded);
    else session.print(loaded.banks);
    await letSignalsIn();
    if (signal.aborted)
      throw new PioctlError('INTERRUPTED', 'interrupted too late: the new design is loaded');
  }

  return {
    adds,
    check() {
      tell('checking the board');
      const { tenants } = loading.check();
      if (mapFile) adds.replaces = tenants.bankNames;
    },
    run() {
      session.releaseBanks();
      return interruptibly(session, run).finally(bar.end);
    },
  };
};

export const unload: Prepare = (call, session) => {
  const host = session.host(call);
  return {
    run() {
      session.releaseBanks();
      unloadOn(host, call.text('region'));
    },
  };
};

export const status: Prepare = (call, session) => {
  const host = session.host(call);
  const run = (): number => {
    const found = statusOn(host);
    const rows = [
      ...found.managers.map(({ name, state }) => ['manager', name, state]),
      ...found.regions.map((path) => ['region', path]),
      ...found.bridges.map(({ name, state }) => ['bridge', name, state]),
      ...found.banks.map((bank) => ['bank', bank]),
    ];
    if (call.flag('json')) session.printJson(found);
    else session.print(columns(rows));
    if (found.managers.length > 0) return 0;
    session.warn(
      `the kernel shows no FPGA manager; load its driver${call.via().via ? '' : ', or reach the board with --via'}`,
    );
    return EXIT.failed;
  };
  return { run };
};

export const convert: Prepare = (call, session) => {
  const bytes = convertBitstream(call.findFile(call.args[0] ?? ''));
  if (call.text('output') === undefined) throw badInput('give the new file with -o FILE.bin');
  const output = new Output(call, session);
  output.checkTakesBytes();
  return { run: () => output.write((send) => send(bytes)) };
};
