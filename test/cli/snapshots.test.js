const fs = require('node:fs');
const pioctl = require('pioctl');
const { fixture, UART } = require('../map/helpers');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const ram = ramTarget('ram', 0x200);
const SAVED = file('saved.json');
const mapOf = (name, registers, more = '') =>
  file(`${name}.yaml`, `blocks:\n  b: { address: 0x10, registers: { ${registers} } }\n${more}`);

async function on(line, map) {
  ram.take();
  const result = await cli(`${line} -t ram:${map ? ` -m ${map}` : ''}`);
  return { ...result, bus: ram.take() };
}

async function save(map, more = '') {
  ram.bytes.fill(0xff);
  expect((await on(`snapshot -o ${SAVED}${more}`, map)).status).toBe(0);
  ram.bytes.fill(0);
}

/** A map with keys that only the importers give. */
function withModel(registers, extra) {
  const map = pioctl.defineMap({ blocks: { b: { registers } } });
  const [block] = map.blocks;
  const changed = block.registers.map((item) => ({ ...item, ...extra[item.name] }));
  return { ...map, blocks: [{ ...block, registers: changed }] };
}

describe('restore', () => {
  test('writes the plain bits, one access a register, and lists the rest', async () => {
    await save(UART);
    const { status, err, bus } = await on(`restore ${SAVED}`);
    expect([status, bus]).toEqual([
      0,
      ['write32 0x100 0xffffff7f', 'write16 0x110 0xffff', 'write16 0x114 0xffff'],
    ]);
    expect(err.trimEnd().split('\n')).toEqual([
      'pioctl: left out uart.ctrl.overrun: a write has side effects (w1c)',
      'pioctl: left out uart.status: read-only',
      'pioctl: left out uart.tx: write-only',
      'pioctl: left out uart.errors: a read has side effects',
    ]);
  });

  test('takes names, in their order, and --dry-run touches nothing', async () => {
    await save(UART);
    expect(await on(`restore ${SAVED} match1 ctrl.mode --dry-run`)).toMatchObject({
      out: 'uart.match1  0xFFFF\nuart.ctrl    0x0000000E  under the mask 0x0000000E\n',
      bus: [],
    });
    const { out, bus } = await on(`restore ${SAVED} ctrl.mode --json --verify`);
    expect(bus).toEqual(['read32 0x100 0x0', 'write32 0x100 0xe', 'read32 0x100 0xe']);
    expect(JSON.parse(out).writes).toEqual([
      { ref: 'uart.ctrl', value: '0x0000000E', mask: '0x0000000E', readsFirst: true },
    ]);
  });

  test('takes a stored snapshot of version 1', async () => {
    expect((await on(`restore ${fixture('snapshot-1.json')}`)).bus).toEqual(['write32 0x100 0x2']);
  });

  test('leaves a shared place alone until it is selected, even if the other block has no value', async () => {
    await save(
      mapOf(
        'twins',
        'r: { offset: 0 }',
        '  c: { address: 0x10, alternate: true, registers: { go: { offset: 0, access: wo } } }',
      ),
    );
    expect(await on(`restore ${SAVED}`)).toMatchObject({
      status: 2,
      err: expect.stringMatching(/b.r: it shares its place with c.go/),
      bus: [],
    });
    expect((await on(`restore ${SAVED} --selected b.r`)).bus).toEqual(['write32 0x10 0xffffffff']);
  });

  test('leaves out a register that no write can spare', async () => {
    await save(
      mapOf(
        'wc',
        'r: { offset: 0, fields: { a: { bits: 0 }, n: { bits: 1, access: wc } } }, s: { offset: 4 }',
      ),
    );
    expect(await on(`restore ${SAVED}`)).toMatchObject({
      err: expect.stringMatching(/left out b.r: any write/),
      bus: ['write32 0x14 0xffffffff'],
    });
  });

  test('with another map, goes by name and writes only what means the same', async () => {
    const fields = (moved, flag) =>
      `fields: { same: { bits: 0 }, moved: { bits: ${moved} }, flag: { bits: 3, access: ${flag} } }`;
    await save(
      mapOf(
        'old',
        `r: { offset: 0, width: 8, ${fields(1, 'rw')} }, gone: { offset: 4 }, w: { offset: 8 }`,
      ),
    );
    const newer = mapOf(
      'new',
      `r: { offset: 1, width: 8, ${fields(2, 'w1c')} }, w: { offset: 8, width: 16 }`,
    );
    const { err, bus } = await on(`restore ${SAVED}`, newer);
    expect(bus).toEqual(['read8 0x11 0x0', 'write8 0x11 0xf1']);
    expect(err).toMatch(
      /r.moved: it has other bits[^]*r.flag: a write has[^]*gone: the map has no[^]*b.w: it has 16 bits/,
    );
  });

  test('writes nothing to a board with another system ID', async () => {
    const id =
      '  id: { address: 0x40, owner: altera_avalon_sysid, registers: { id: { offset: 0, access: ro } } }';
    await save(mapOf('id', 'r: { offset: 0 }', id));
    expect(await on(`restore ${SAVED}`)).toMatchObject({
      status: 1,
      err: expect.stringMatching(/another design/),
      bus: ['read32 0x40 0x0'],
    });
  });

  test('in the library, skips what is in doubt or not known', () => {
    const map = withModel(
      { flags: { offset: 0 }, odd: { offset: 4 }, plain: { offset: 8, reset: 5 } },
      {
        flags: { doubt: { access: 'w1c', reason: 'of its name' } },
        odd: { unknownAtReset: 0xffffffffn },
      },
    );
    const board = pioctl.openMap(map, 'ram:');
    const reset = pioctl.resetSnapshot(pioctl.takeSnapshot(board));
    ram.take();
    const { leftOut } = pioctl.restoreSnapshot(board, reset);
    expect(ram.take()).toEqual(['write32 0x8 0x5']);
    expect(leftOut.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/may be w1c/),
      'its value is not known',
    ]);
  });
});

describe('diff does not pass falsely', () => {
  test.each([
    ['sim:', 'led_pio.data=1'],
    [`sim: -m ${UART}`, 'uart.match0=1'],
    [`file:${file('board', Buffer.alloc(0x200))} -m ${UART}`, 'uart.match0=1'],
  ])('in a script on %s, with or without an old file', async (target, change) => {
    const saved = file('step.json');
    fs.rmSync(saved, { force: true });
    const steps = [
      `snapshot -o ${saved}`,
      `write ${change}`,
      `diff ${saved}`,
      'cleanup:',
      `restore ${saved}`,
      `diff ${saved}`,
    ];
    for (let round = 0; round < 2; round++) {
      const { out } = await cli(`run ${file('s.pioctl', steps.join('\n'))} --json -t ${target}`);
      expect(JSON.parse(out).steps.map(({ status }) => status)).toEqual([
        'passed',
        'passed',
        'failed',
        'passed',
        'passed',
      ]);
    }
  });

  test('an old file does not stand in for a step that was skipped', async () => {
    await save(UART);
    const script = file(
      's.pioctl',
      `expect uart.match0=1\nsnapshot -o ${SAVED}\ncleanup:\nrestore ${SAVED}`,
    );
    expect(await on(`run ${script}`, UART)).toMatchObject({
      status: 1,
      err: expect.stringMatching(/did not finish/),
      bus: ['read16 0x110 0x0'],
    });
  });

  test('with nothing to compare', async () => {
    await save(UART);
    const empty = file(
      'empty.json',
      JSON.stringify({ ...JSON.parse(fs.readFileSync(SAVED)), values: {} }),
    );
    for (const line of [`diff ${empty} ${empty}`, `diff ${empty}`, `diff --reset ${empty}`])
      expect(await on(line)).toMatchObject({
        status: 2,
        err: expect.stringMatching(/nothing to compare/),
      });
  });

  test('when a register can no longer be read, or a field has moved', async () => {
    const fields = (a, b) => `r: { offset: 0, fields: { a: { bits: ${a} }, b: { bits: ${b} } } }`;
    ram.bytes.fill(0)[0x10] = 1;
    await on(`snapshot -o ${SAVED}`, mapOf('old', `${fields(0, 1)}, s: { offset: 4 }`));
    const { status, out, err } = await on(
      `diff ${SAVED}`,
      mapOf('new', `${fields(1, 0)}, s: { offset: 4, access: rc }`),
    );
    expect([status, out.split('\n').map((row) => row.split(' ')[0])]).toEqual([
      1,
      ['b.r.a', 'b.r.b', 'b.s', ''],
    ]);
    expect(err).toMatch(/skipped b.s[^]*maps differ in b.r/);
  });

  test('bits with no known reset value are left out, and the others are not', () => {
    const board = pioctl.openMap(
      withModel({ r: { offset: 0 } }, { r: { unknownAtReset: 0xf0n } }),
      'ram:',
    );
    const differences = (value) => {
      ram.bytes.fill(0)[0] = value;
      const live = pioctl.takeSnapshot(board);
      const reset = pioctl.loadSnapshot(
        file('r.json', pioctl.formatSnapshot(pioctl.resetSnapshot(live))),
      );
      return pioctl.diffSnapshots(reset, live).length;
    };
    expect([differences(0xa0), differences(0xa1)]).toEqual([0, 1]);
  });
});
