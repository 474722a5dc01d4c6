// node.exe under Wine, running runner.js. Its standard output cannot be a Unix pipe, so it calls back.
const { execFileSync, spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { RunnerClient } = require('../rigs/runner-client');
const { printerOf } = require('../support/compile-c');

/** C:\rig */
const RIG = path.join(process.env.WINEPREFIX, 'drive_c/rig');
const LOG = path.join(RIG, 'log');

/** Runs a Windows program to its end. */
function wine(...args) {
  const log = fs.openSync(LOG, 'w');
  const { status } = spawnSync('wine', args, {
    cwd: RIG,
    stdio: ['ignore', log, log],
    timeout: 120_000,
  });
  fs.closeSync(log);
  return { status, output: fs.readFileSync(LOG, 'utf8').replaceAll('\r', '') };
}

function mustRun(...args) {
  const { status, output } = wine(...args);
  if (status !== 0) throw new Error(`${args.join(' ')} gave ${status}: ${output}`);
}

/** What a Windows program built with mingw makes of the keys of `expected`, in the same form. */
function evaluateInMingw(headers, expected) {
  const include = `-I${path.join(__dirname, '../../kernel-module')}`;
  const ddk = '-I/usr/share/mingw-w64/include/ddk';
  const input = printerOf(headers, Object.keys(expected));
  execFileSync(
    'x86_64-w64-mingw32-gcc',
    [include, ddk, '-xc', '-', '-o', path.join(RIG, 'printer.exe')],
    { input },
  );
  const lines = wine('printer.exe').output.split('\n');
  return Object.fromEntries(Object.keys(expected).map((text, i) => [text, Number(lines[i])]));
}

/** Starts C:\rig\NAME.sys as a kernel service, with these values in its key. */
function loadDriver(name, values = {}) {
  wine('sc', 'create', name, 'type=', 'kernel', 'binPath=', `C:\\rig\\${name}.sys`);
  const key = `HKLM\\System\\CurrentControlSet\\Services\\${name}`;
  for (const [value, data] of Object.entries(values))
    mustRun('reg', 'add', key, '/f', '/v', value, '/d', data);
  const { output } = wine('sc', 'start', name);
  if (!output.includes('RUNNING')) throw new Error(`${name} did not start: ${output}`);
}

/** Gives a test file its own Wine session. `setUp` runs once node.exe is up, and keeps that alive. */
function useWindows(setUp) {
  const client = new RunnerClient();
  const server = net.createServer();
  let socket;
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const log = fs.openSync(`${LOG}-runner`, 'w');
    spawn('wine', ['node.exe', 'test/rigs/runner.js', server.address().port], {
      cwd: RIG,
      stdio: ['ignore', log, log],
    }).on(
      'exit',
      () => socket || server.emit('error', new Error(fs.readFileSync(`${LOG}-runner`, 'utf8'))),
    );
    [socket] = await once(server, 'connection');
    await client.attach(
      socket.on('error', () => {}),
      socket,
    );
    await setUp?.();
  });
  afterAll(() => {
    socket?.destroy();
    server.close();
    // -w never returns once a driver is loaded.
    spawnSync('wineserver', ['-k']);
  });
  return client;
}

module.exports = { evaluateInMingw, loadDriver, RIG, useWindows, wine };
