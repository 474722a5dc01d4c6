const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { buildAgent } = require('../support/agent');
const { MAIN } = require('../support/cli');
const { describeIf } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { SSHD, startSshd } = require('./ssh-server');

const file = scratchFolder();

describeIf(fs.existsSync(SSHD), 'sshd is not installed')('over ssh', () => {
  const agent = file("it's an $agent");
  const [memory, other] = ['bank', 'other'].map((name) => file(name, Buffer.alloc(4096)));
  let sshd;
  const node = (...args) =>
    spawnSync(process.execPath, args, { env: { PATH: sshd.PATH }, encoding: 'utf8' });

  beforeAll(async () => {
    fs.copyFileSync(buildAgent(file('agent')), agent);
    const forced = `restrict,command="${file('agent')} --read-only --allow file:${memory}"`;
    sshd = await startSshd(file.folder, { board: '', guarded: forced });
  });
  afterAll(() => sshd?.stop());

  test('the bank contract holds, with an awkward path to the agent', () => {
    const { stdout, stderr } = node(
      '-e',
      `const { caseNames, runCase } = require(${JSON.stringify(require.resolve('../bank/contract'))});
      const [target, via] = process.argv.slice(1);
      const open = (options) => require('pioctl').openBank(target, { via, ...options });
      (async () => {
        const keepsLink = open();
        for (const name of caseNames) await runCase(name, open);
        keepsLink.close();
        console.log('passed');
      })();`,
      `file:${memory}`,
      `ssh://board${agent}`,
    );
    expect(stdout + stderr).toBe('passed\n');
  });

  test('a forced command keeps to its list, and only reads', () => {
    fs.writeFileSync(memory, 'ABCD');
    const run = (command, target, word) =>
      node(MAIN, command, '--via', 'ssh://guarded', '-t', `file:${target}`, word);
    expect(run('read', memory, '0').stdout).toBe('0x44434241\n');
    expect(run('write', memory, '0=1').stderr).toMatch(/--read-only/);
    expect(run('read', other, '0').stderr).toMatch(/--allow list/);
    expect(fs.readFileSync(memory, 'utf8')).toBe('ABCD');
  });

  test("a refused login gives ssh's own words", () => {
    const { status, stderr } = node(MAIN, 'read', '--via', 'ssh://keyless', '-t', 'dev:a', '0');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Permission denied/)]);
  });
});
