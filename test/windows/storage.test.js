const fs = require('node:fs');
const path = require('node:path');
const { windowsIoctls } = require('pioctl/storage');
const structs = require('../../dist/storage/windows/structs');
const { VOLUME_FLAGS } = require('../../dist/storage/windows/volumes');
const { caseNames } = require('../storage/disk-contract');
const { layoutFacts } = require('../support/compile-c');
const { evaluateInMingw, loadDriver, RIG, useWindows, wine } = require('./wine');

const MIB = 2 ** 20;
const [CARD, BIG, EMPTY] = [7, 8, 9].map((number) => `\\\\.\\PhysicalDrive${number}`);

// Wine makes a volume for each drive letter. The fake then takes over the names of E:, F: and G:.
for (const letter of 'efgh') {
  fs.mkdirSync(path.join(RIG, letter), { recursive: true });
  fs.symlinkSync(
    path.join(RIG, letter),
    path.join(process.env.WINEPREFIX, `dosdevices/${letter}:`),
  );
}
fs.writeFileSync(path.join(RIG, 'h/.windows-label'), 'DATA\n');
fs.writeFileSync(path.join(RIG, 'h/.windows-serial'), '1234abcd\n');

const windows = useWindows(async () => {
  loadDriver('fake-disk');
  await windows.run(({ pioctl: { c, defineIoctl, openDevice }, storage, state, load }) => {
    const send = (name, command, value) => {
      const device = openDevice(`\\\\?\\GLOBALROOT\\Device\\Fake${name}`, { access: 'none' });
      const reply = device.call(command, value);
      device.close();
      return reply;
    };
    const command = (number, spec) =>
      defineIoctl({ windows: { deviceType: 0x8000, function: number }, ...spec });
    state.log = () =>
      send(
        'Card',
        command(2, {
          direction: 'read',
          reply: {
            size: 4096,
            read: (view) => Buffer.from(view.buffer, 0, view.byteLength).toString().trim(),
          },
        }),
      );
    state.fault = (name, fault) =>
      send(name, command(3, { direction: 'write', layout: c.u32 }), fault);

    const volumes = storage.listVolumes();
    load('fsctl-shim.node');
    for (const [letter, name] of Object.entries({ E: 'Boot', F: 'Root', G: 'Empty' })) {
      state[name] = volumes.find(({ mountPoints }) => mountPoints.includes(`${letter}:\\`)).path;
      for (const link of [state[name].slice(4), `${letter}:`]) {
        const bytes = Buffer.from(`\\??\\${link}`, 'utf16le');
        send(name, command(1, { direction: 'write', layout: c.bytes(bytes.length) }), bytes);
      }
    }
  });
});

const log = () => windows.run(({ state }) => state.log());
const json = async (line) => JSON.parse((await windows.cli(`${line} --json`)).out);

test("our codes and layouts match mingw's headers", () => {
  const pascal = (name) => name[0].toUpperCase() + name.slice(1);
  const layouts = Object.entries(structs).filter(([name]) => /^[A-Z]/.test(name));
  // These end in an array, which C counts one element of.
  const OPEN_ENDED = /GEOMETRY_EX|LAYOUT_INFORMATION_EX|DEVICE_DESCRIPTOR|_BUFFER/;
  const facts = Object.assign(
    {
      DeviceDsmAction_Allocation: windowsIoctls.ACTION_ALLOCATION,
      StorageAccessAlignmentProperty: windowsIoctls.PROPERTY_ID.accessAlignment,
    },
    ...Object.values(windowsIoctls).map(
      ({ name, windows }) => windows && { [`(unsigned)${name}`]: windows },
    ),
    ...Object.entries(VOLUME_FLAGS).map(([name, bit]) => ({ [`FILE_${name}`]: bit })),
    ...layouts.map(([name, layout]) => layoutFacts(name, layout, pascal)),
  );
  for (const [name] of layouts.filter(([name]) => OPEN_ENDED.test(name)))
    delete facts[`sizeof(${name})`];

  // The two sets of headers declare the same things, so they cannot be in one program.
  const isDriverOnly = (text) => /MOUNTMGR|_OUTPUT|LB_PROV|DeviceDsm/.test(text);
  const part = (wanted) =>
    Object.fromEntries(Object.entries(facts).filter(([text]) => isDriverOnly(text) === wanted));
  expect(evaluateInMingw(['windows.h', 'winioctl.h'], part(false))).toEqual(part(false));
  expect(evaluateInMingw(['ntddk.h', 'ntddstor.h', 'mountmgr.h'], part(true))).toEqual(part(true));
});

test('disks are listed, and an empty drive does not fail that', async () => {
  const disks = await json('disk list');
  const product = {
    model: 'Fake Card Reader',
    serial: 'SN-0042',
    bus: 'usb',
    removable: true,
    system: false,
  };
  const type = 'ebd0a0a2-b9e5-4433-87c0-68b6b72699c7';
  expect(disks.slice(-3)).toMatchObject([
    {
      ...product,
      ...{
        path: CARD,
        number: 7,
        size: 8 * MIB,
        sectorSize: 512,
        physicalSectorSize: 4096,
        partitionStyle: 'gpt',
      },
      geometry: { cylinders: 256, heads: 4, sectorsPerTrack: 16 },
      partitions: [
        { number: 1, offset: MIB, length: 2 * MIB, type, name: 'bööt' },
        { number: 2, offset: 4 * MIB, length: 4 * MIB, type, name: 'root' },
      ],
    },
    {
      path: BIG,
      sectorSize: 4096,
      partitionStyle: 'mbr',
      partitions: [{ number: 1, type: '0xA2' }],
    },
    { ...product, path: EMPTY, size: 0, partitions: [] },
  ]);
  await windows.run(
    ({ storage, assert }, disk) =>
      assert.throws(() => storage.openDisk(disk), { code: 'NO_MEDIUM' }),
    EMPTY,
  );
});

test('volumes are listed, each with a name that opens', async () => {
  const volumes = await json('volume list');
  expect(volumes.find(({ mountPoints }) => mountPoints.includes('H:\\'))).toMatchObject({
    path: expect.stringMatching(/^\\\\\?\\Volume\{[\da-f-]{36}\}$/),
    driveType: 'fixed',
    size: expect.any(Number),
    label: 'DATA',
    displayName: expect.stringContaining('H:'),
    serial: '1234-ABCD',
    fileSystem: 'NTFS',
    maxComponentLength: 255,
    flags: expect.arrayContaining(['CASE_PRESERVED_NAMES']),
    uniqueId: expect.stringMatching(/^[\da-f]+$/),
  });
  await windows.run(({ pioctl, storage, state, assert }, card) => {
    for (const { path } of storage.listVolumes())
      pioctl.openDevice(path, { access: 'none' }).close();
    const { path, extents, size } = storage.findVolume(7, 2);
    const half = { disk: card, length: 2 ** 21 };
    assert.deepEqual(
      [path, size, extents],
      [
        state.Root,
        2 ** 22,
        [
          { ...half, offset: 2 ** 22 },
          { ...half, offset: 3 * 2 ** 21 },
        ],
      ],
    );
  }, CARD);
});

test('the maps are paged', () =>
  windows.run(({ storage, state, assert }, big) => {
    const used = (pages) =>
      pages.flatMap(({ first, count, bits }) =>
        [...Array(count).keys()].filter((i) => (bits[i >> 3] >> (i & 7)) & 1).map((i) => first + i),
      );
    const everyThird = (count) => [...Array(count).keys()].filter((i) => i % 3 === 0);
    const [clusters, slabs] = [
      [...storage.volumeBitmap(state.Boot)],
      [...storage.allocationMap(big)],
    ];
    assert.deepEqual([clusters.length, used(clusters)], [8, everyThird(507)]);
    assert.deepEqual([slabs.length, used(slabs)], [4, everyThird(128)]);
    assert.deepEqual(
      [...storage.retrievalPointers('E:')].map(({ lcn }) => lcn),
      [0, 100, undefined, 300, 400],
    );
    assert.equal(storage.retrievalPointerBase('E:'), 32);
  }, BIG));

test('a read skips the slabs that are not mapped', async () => {
  expect(await json(`disk read ${BIG} thin.img --skip-unallocated`)).toEqual({
    length: 8 * MIB,
    skipped: 85 * 65536,
  });
  const expected = Buffer.alloc(8 * MIB).map((_, i) => ((i >> 16) % 3 ? 0 : (i % 251) + 1));
  expect(fs.readFileSync(path.join(RIG, 'thin.img')).equals(expected)).toBe(true);
});

test('a read skips the clusters that are free, but nothing before or after them', async () => {
  expect(await json('disk read E: volume.img --skip-unallocated')).toEqual({
    length: 2 * MIB,
    skipped: 338 * 4096,
  });
  const isFree = (cluster) => cluster >= 0 && cluster < 507 && cluster % 3 !== 0;
  const expected = Buffer.alloc(2 * MIB).map((_, i) =>
    isFree((i >> 12) - 4) ? 0 : ((MIB + i) % 251) + 1,
  );
  expect(fs.readFileSync(path.join(RIG, 'volume.img')).equals(expected)).toBe(true);
});

test('reassigning blocks takes the wide form only when it must', async () => {
  await windows.run(({ storage, state }, big) => {
    state.log();
    storage.reassignBlocks(big, [5, 2 ** 32 - 1]);
    storage.reassignBlocks(big, [6, 2n ** 32n]);
  }, BIG);
  expect(await log()).toBe('reassign5 reassign4294967295 reassign-ex6 reassign-ex4294967296');
});

describe.each([CARD, BIG, 'F:'])('%s', (disk) => {
  test.each(caseNames)('%s', (name) =>
    windows.run(
      ({ load }, name, disk) => load('storage/disk-contract').runCase(name, disk, 'C:\\rig'),
      name,
      disk,
    ),
  );
});

describe('writing', () => {
  const write = (disk) => windows.cli(`disk write whole.img ${disk} --yes`);
  beforeAll(() => fs.writeFileSync(path.join(RIG, 'whole.img'), Buffer.alloc(8 * MIB, 7)));
  beforeEach(log);
  afterEach(() =>
    windows.run(({ state }) => ['Root', 'Card', 'Empty'].forEach((name) => state.fault(name, 0))),
  );

  test('the fake does deny a write with no lock, and one that is not aligned', () =>
    windows.run(({ pioctl, internal, assert }, card) => {
      const { file } = pioctl.openDevice(card);
      const block = new (internal('native/block').Block)(4096);
      assert.throws(() => file.move('write', block, 0, 512, 2 ** 20), {
        code: 'PERMISSION_DENIED',
      });
      assert.throws(() => file.move('read', block, 0, 2, 510), { code: 'INVALID' });
      file.close();
    }, CARD));

  test('every volume is locked, dismounted and held to the end', async () => {
    expect((await write(CARD)).status).toBe(0);
    expect(await log()).toMatch(
      /^(alone9 )?alone7 lock\d lock\d dismount\d dismount\d table0 flush7 flush7 table1 flush7 update7 unlock\d unlock\d$/,
    );
  });

  test('if one is in use, none is dismounted', async () => {
    await windows.run(({ state }) => state.fault('Root', 1));
    const start = Date.now();
    expect(await write(CARD)).toMatchObject({
      status: 1,
      err: expect.stringContaining('close the programs'),
    });
    expect(await log()).not.toMatch(/dismount|flush/);
    expect(Date.now() - start).toBeGreaterThan(15_000);
  });

  test.each([
    ['a card with no flush', 'Card', 3],
    ['a system that mounts the card, and changes it, as soon as it has a table', 'Card', 4],
    ['a volume elsewhere that answers error 31', 'Empty', 5],
  ])('%s does not fail the write', async (_, name, fault) => {
    await windows.run(({ state }, name, fault) => state.fault(name, fault), name, fault);
    expect(await write(CARD)).toMatchObject({ status: 0, err: '' });
  });

  test('a volume goes by the name that is listed, and takes no partition table', async () => {
    const name = await windows.run(({ state }) => state.Boot);
    expect((await windows.cli(`disk read ${name} part.img --length 1K`)).err).toBe('');
    expect((await windows.cli(`disk write part.img ${name} --yes`)).err).toBe('');
    const table = Buffer.alloc(512);
    table.write('000000000c000000000800000010', 446, 'hex');
    fs.writeFileSync(path.join(RIG, 'table.img'), table.fill(Buffer.of(0x55, 0xaa), 510));
    expect(await windows.cli('disk write table.img E: --yes')).toMatchObject({
      status: 2,
      err: expect.stringContaining(`only a part of ${CARD}`),
    });
  });

  test('the question describes what would be written, and so does the library', async () => {
    expect((await windows.cli('disk write part.img E:')).err).toMatch(
      /a part of .*Drive7, Fake Card Reader, 2.0 MiB, holding E:/,
    );
    expect((await windows.cli(`disk write part.img ${CARD}`)).err).toMatch(
      /8.0 MiB, 2 partitions, holding [EF]:.* and [EF]:/,
    );
    expect((await windows.cli(`disk write part.img ${BIG}`)).err).toMatch(/not removable/);
    expect((await json(`disk info ${CARD}`)).volumes).toHaveLength(2);
  });

  test('a card that loses what it is given fails the verification', async () => {
    fs.writeFileSync(path.join(RIG, 'whole.img'), Buffer.alloc(MIB, 7).fill(8, 7777));
    await windows.run(({ storage }, card) => {
      const disk = storage.openDisk(card, { write: true });
      disk.writeSync(0, Buffer.alloc(2 ** 20, 7));
      disk.close();
    }, CARD);
    await windows.run(({ state }) => state.fault('Card', 2));
    expect(await write(CARD)).toMatchObject({
      status: 1,
      err: expect.stringContaining('differently at byte 7777'),
    });
  });

  test('the system disk is refused, and so is its other volume', () =>
    windows.run(async ({ cli, assert }, card) => {
      const before = process.env.SystemDrive;
      process.env.SystemDrive = 'E:';
      try {
        for (const disk of [card, 'F:'])
          assert.match(
            (await cli(`disk write whole.img ${disk} --yes`)).err,
            /this system runs from/,
          );
      } finally {
        process.env.SystemDrive = before;
      }
    }, CARD));

  test('an eject locks and dismounts first', async () => {
    await windows.cli('disk eject E:');
    await windows.cli(`disk eject --load ${EMPTY}`);
    expect(await log()).toBe('lock1 dismount1 eject7 unlock1 load9');
  });
});

test('the addon loads in a host that is not named node.exe', () => {
  fs.renameSync(path.join(RIG, 'node.exe'), path.join(RIG, 'host.exe'));
  const { output } = wine('host.exe', '-p', "require('pioctl/storage').diskInfo('host.exe').bus");
  fs.renameSync(path.join(RIG, 'host.exe'), path.join(RIG, 'node.exe'));
  expect(output).toMatch(/^file$/m);
});

test("host-id is stable, and takes the system disk's serial if there is one", () =>
  windows.run(({ storage, assert }) => {
    const first = storage.hostId();
    assert.deepEqual(storage.hostId(), first);
    assert.equal(first.sources[0], 'volume serial');
    process.env.SystemDrive = 'E:';
    assert.equal(storage.hostId().sources[0], 'disk serial');
  }));
