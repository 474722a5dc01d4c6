// An sshd on loopback with keys of its own, and an `ssh` that knows it as "board".
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');

const SSHD = '/usr/sbin/sshd';

async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `keys` has, for each host name, the options of its line in authorized_keys. */
async function startSshd(folder, keys = { board: '' }) {
  const file = (name) => path.join(folder, name);
  const port = await freePort();
  const names = Object.keys(keys);
  for (const name of ['host', ...names])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(name)]);
  const key = (name) => fs.readFileSync(file(`${name}.pub`), 'utf8');
  fs.writeFileSync(file('keys'), names.map((name) => `${keys[name]} ${key(name)}`).join(''));
  fs.writeFileSync(file('known'), `[127.0.0.1]:${port} ${key('host')}`);
  fs.writeFileSync(
    file('sshd_config'),
    `ListenAddress 127.0.0.1:${port}\nHostKey ${file('host')}\nAuthorizedKeysFile ${file('keys')}
    StrictModes no\nPidFile none\nUsePAM no\nPasswordAuthentication no\n`,
  );
  fs.writeFileSync(
    file('config'),
    `${names.map((name) => `Host ${name}\nIdentityFile ${file(name)}\n`).join('')}Host *
    HostName 127.0.0.1\nPort ${port}\nBatchMode yes\nIdentitiesOnly yes
    UserKnownHostsFile ${file('known')}\n`,
  );
  fs.writeFileSync(file('ssh'), `#!/bin/sh\nexec /usr/bin/ssh -F '${file('config')}' "$@"\n`, {
    mode: 0o755,
  });
  // As root, sshd needs the empty folder that its service would make.
  if (process.getuid() === 0) fs.mkdirSync('/run/sshd', { recursive: true });
  const server = spawn(SSHD, ['-D', '-e', '-f', file('sshd_config')]);
  const greeting = String(await once(server.stderr, 'data'));
  if (!greeting.includes('listening')) throw new Error(greeting);
  return { PATH: `${folder}:${process.env.PATH}`, stop: () => server.kill() };
}

module.exports = { SSHD, startSshd };
