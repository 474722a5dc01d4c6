const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { typeErrors } = require('../support/typescript');

const at = (...parts) => path.join(process.env.PIOCTL_INSTALLS, ...parts);
const MAIN_JOB = `
  const bank = openBank('file:bank');
  bank.write32(4, 0xdeadbeef);
  const device = openDevice('bank');
  const size = device.call(defineIoctl({ direction: 'read', linux: 0x541b, layout: c.i32 }));
  console.log(bank.read32(4).toString(16), size, typeof openDisk);`;
const NAMES = '{ c, defineIoctl, openBank, openDevice }';
const ESM = `import ${NAMES} from 'pioctl'; import { openDisk } from 'pioctl/storage'; ${MAIN_JOB}`;
const CJS = `const ${NAMES} = require('pioctl'), { openDisk } = require('pioctl/storage'); ${MAIN_JOB}`;

describe.each([
  ['tarball', 'prebuilds/linux-x64/pioctl.napi.node'],
  ['git', 'build/Release/pioctl.node'],
])('from a %s', (way, addon) => {
  const inside = (name) => at(way, 'node_modules/pioctl', name);
  const run = (program, ...args) => execFileSync(program, args, { cwd: at(way), encoding: 'utf8' });
  beforeEach(() => fs.writeFileSync(at(way, 'bank'), Buffer.alloc(4096)));

  test.each([20, 22, 24])('Node %i loads the same addon, by import and by require', (major) => {
    const node = at(`node${major}`);
    expect(run(node, '-v')).toMatch(`v${major}.`);
    expect(run(node, '--input-type=module', '-e', ESM)).toBe('deadbeef 4096 function\n');
    const loaded = "console.log(Object.keys(require.cache).find((name) => name.endsWith('.node')))";
    expect(run(node, '-e', CJS + loaded)).toBe(`deadbeef 4096 function\n${inside(addon)}\n`);
  });

  test('the program runs the example bring-up', () => {
    const example = (name) => inside(`examples/de10-nano/${name}`);
    const args = ['run', '-t', 'sim:', '-m', example('board.yaml'), example('bringup.pioctl')];
    expect(run('node_modules/.bin/pioctl', ...args)).toMatch(/Leave the board quiet/);
  });

  test('the agent builds from the package, and the program reaches it', () => {
    run('make', '-s', '-C', inside('native/agent'));
    const via = ['--via', `exec:${inside('native/agent/pioctl-agent')}`, '-t', 'file:bank'];
    run('node_modules/.bin/pioctl', 'write', ...via, '0=0x41');
    expect(fs.readFileSync(at(way, 'bank'))[0]).toBe(0x41);
  });

  test.each(['mts', 'cts'])('a .%s file gets types', (extension) => {
    const file = at(way, `use.${extension}`);
    fs.writeFileSync(
      file,
      "import { openBank } from 'pioctl';\nexport const text: string = openBank('sim:').read32(0);",
    );
    expect(typeErrors(file)).toEqual([expect.stringMatching(/'number' is not assignable/)]);
  });
});

test.each([
  ...['linux-x64', 'linux-arm', 'linux-arm64', 'win32-x64'].map(
    (name) => `prebuilds/${name}/pioctl.napi.node`,
  ),
  'kernel-module/Makefile',
  'devicetree/bindings',
])('the tarball has %s', (name) => {
  expect(fs.existsSync(at('tarball/node_modules/pioctl', name))).toBe(true);
});
