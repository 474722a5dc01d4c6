const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildAgent } = require('../support/agent');
const { typeErrors } = require('../support/typescript');

const at = (...parts) => path.join(process.env.PIOCTL_INSTALLS, ...parts);
const node = (way, args, env) =>
  spawnSync(process.execPath, args, {
    cwd: at(way),
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });

describe('with no compiler and no prebuilt addon', () => {
  const MAC = ['-r', './mac.js'];
  const pioctl = (line, before = []) =>
    node('bare', [...before, 'node_modules/.bin/pioctl', ...line.split(' ')], {
      PATH: `${at('bare')}:${process.env.PATH}`,
    });
  beforeAll(() => {
    buildAgent(at('bare/agent'));
    fs.writeFileSync(
      at('bare/mac.js'),
      "Object.defineProperty(process, 'platform', { value: 'darwin' });",
    );
    fs.writeFileSync(
      at('bare/script'),
      'write uart.ctrl.mode=fast\nexpect uart.ctrl=2\nread uart.ctrl.mode\n',
    );
  });

  test.each([
    ['Linux', []],
    ['what claims to be a Mac', MAC],
  ])('on %s, a script runs on the simulator and over a link', (_, before) => {
    fs.writeFileSync(at('bare/bank'), Buffer.alloc(4096));
    for (const target of ['sim:', 'file:bank --via exec:agent'])
      expect(
        pioctl(`run script -m node_modules/pioctl/examples/uart.yaml -t ${target}`, before),
      ).toMatchObject({ status: 0, stdout: '0x1\n' });
    expect(fs.readFileSync(at('bare/bank'))[0x100]).toBe(2);
  });

  test('a Mac installs with no build, and is told what it lacks', () => {
    expect(
      node('bare', [...MAC, 'node_modules/pioctl/native/install.js'], {
        npm_lifecycle_event: 'install',
      }),
    ).toMatchObject({ status: 0, stdout: '' });
    for (const line of ['doctor', 'read -t file:bank 0']) {
      const { status, stdout, stderr } = pioctl(line, MAC);
      expect([status, stdout + stderr]).toEqual([
        1,
        expect.stringMatching(/none for darwin.*--via/),
      ]);
    }
  });

  test('the cure that an error gives works', () => {
    const [, script] = /run: node "(.*)"/.exec(pioctl('read -t file:bank 0').stderr);
    expect(
      node('bare', [script], { npm_config_node_gyp: undefined, npm_config_nodedir: undefined })
        .status,
    ).toBe(0);
    expect(pioctl('read -t file:bank 0x100').stdout).toBe('0x00000002\n');
  });
});

test.each(['x64', 'arm', 'arm64'])(
  "the %s addon needs no newer library than Node 20's glibc 2.28 and GCC 8",
  (cpu) => {
    const symbols = execFileSync(
      'readelf',
      [
        '-W',
        '--dyn-syms',
        at(`tarball/node_modules/pioctl/prebuilds/linux-${cpu}/pioctl.napi.node`),
      ],
      { encoding: 'utf8' },
    );
    const newest = (prefix) =>
      Math.max(
        ...[...symbols.matchAll(new RegExp(`@${prefix}\\.(\\d+)`, 'g'))].map(([, minor]) =>
          Number(minor),
        ),
      );
    expect(newest('GLIBC_2')).toBeGreaterThan(0);
    expect(newest('GLIBC_2')).toBeLessThanOrEqual(28);
    expect(newest('GLIBCXX_3.4')).toBeLessThanOrEqual(25);
    expect(newest('CXXABI_1.3')).toBeLessThanOrEqual(11);
  },
);

test('strict TypeScript compiles without @types/node', () => {
  const file = at('tarball/alone.mts');
  fs.writeFileSync(
    file,
    "import { openBank } from 'pioctl';\nimport { openDisk } from 'pioctl/storage';\nexport const all: [Disposable, Uint8Array] = [openBank('sim:'), openDisk('x').readSync(0, 1)];",
  );
  expect(typeErrors(file, { types: [], skipLibCheck: false })).toEqual([]);
});

test('where external buffers are forbidden, registers and ioctls work, and disks say why not', () => {
  const script = `
    const addon = require('node-gyp-build')('node_modules/pioctl');
    for (const name of ['view', 'wordCells', 'ioctlPage', 'newBlock']) addon[name] = () => { throw new Error('External buffers are not allowed'); };
    const { c, defineIoctl, openBank, openDevice } = require('pioctl');
    fs.writeFileSync('words', Buffer.alloc(8));
    const bank = openBank('file:words');
    bank.write32(4, 7);
    console.log(bank.read32(4), openDevice('words').call(defineIoctl({ direction: 'read', linux: 0x541b, layout: c.i32 })));
    require('pioctl/storage').openDisk('words');`;
  expect(node('tarball', ['-e', script])).toMatchObject({
    stdout: '7 8\n',
    stderr: expect.stringContaining('this host forbids'),
  });
});
