// 256 reads through an sshd on loopback. The agent's one-shot read stands in for devmem.
const fs = require('node:fs');
const { startSshd } = require('../test/remote/ssh-server');
const { buildAgent } = require('../test/support/agent');
const { MAIN } = require('../test/support/cli');
const { milliseconds, output, race, report, work, zeroedFile } = require('./measure');

const target = `file:${zeroedFile('bank', 4096)}`;
const agent = buildAgent(work('agent'));
const offsets = Array.from({ length: 256 }, (_, i) => 4 * i);
fs.mkdirSync(work('ssh'));

startSshd(work('ssh')).then(({ PATH, stop }) => {
  const whole = (program, ...args) => milliseconds(() => output(program, args, { env: { PATH } }));
  try {
    report(
      '256 reads over ssh, logins included',
      'ms',
      race(9, {
        'one ssh for each (256 x one)': () => 256 * whole('ssh', 'board', agent, 'read', target, 0),
        'pioctl read': () =>
          whole(
            process.execPath,
            MAIN,
            'read',
            '--via',
            `ssh://board${agent}`,
            '-t',
            target,
            ...offsets,
          ),
      }),
      { 'pioctl read': 0.01 },
    );
  } finally {
    stop();
  }
});
