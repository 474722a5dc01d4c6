// exec: from Windows. Wine cannot pipe to a Linux program, so a small relay calls back to one.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { caseNames } = require('../bank/contract');
const { buildAgent } = require('../support/agent');
const { scratchFolder } = require('../support/scratch');
const { RIG, useWindows } = require('./wine');

const file = scratchFolder();
const windows = useWindows();
const target = `file:${file('bank', Buffer.alloc(4096))}`;
const server = net.createServer({ noDelay: true }, (socket) => {
  const agent = spawn(file('agent'), ['--allow', target]);
  socket.on('error', () => agent.kill()).pipe(agent.stdin);
  agent.stdout.pipe(socket);
});
let via;

beforeAll(async () => {
  buildAgent(file('agent'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  fs.writeFileSync(
    path.join(RIG, 'relay.js'),
    `process.stdin.pipe(require('net').connect(${server.address().port}, '127.0.0.1')).pipe(process.stdout);`,
  );
  via = 'exec:C:\\rig\\node.exe "C:\\rig\\relay.js"';
  await windows.run(
    ({ pioctl, state }, target, via) => void (state.keepsLink = pioctl.openBank(target, { via })),
    target,
    via,
  );
});
afterAll(() => server.close());

test.each(caseNames)('%s', (name) => windows.runContract(name, target, { via }));
