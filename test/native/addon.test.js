const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { NativeFile } = require('../../dist/native/file');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const pipe = file('pipe');
beforeAll(() => execFileSync('mkfifo', [pipe]));

// Each scenario has its own process, so that a crash is a failed test.
test.each(['junkArguments', 'staleViews', 'ioctlPage', 'openAndClose', 'workers'])(
  '%s',
  (scenario) => {
    const { status, signal, stdout, stderr } = spawnSync(
      process.execPath,
      [path.join(__dirname, 'scenarios.js'), scenario, file('bank', Buffer.alloc(8192)), pipe],
      { encoding: 'utf8', timeout: 200_000 },
    );
    expect({ status, signal, stdout, stderr }).toEqual({
      status: 0,
      signal: null,
      stdout: 'done\n',
      stderr: '',
    });
  },
);

describe('waiting for a file', () => {
  let reader;
  beforeEach(() => (reader = new NativeFile(pipe, { nonBlocking: true })));
  afterEach(() => reader.close());

  test('every waiter wakes when data arrives', async () => {
    const bytes = new Uint8Array(8);
    expect(reader.read(bytes)).toBeUndefined();
    setTimeout(() => fs.writeFileSync(pipe, 'abc'), 10);
    await Promise.all([reader.readable(), reader.readable()]);
    expect(reader.read(bytes)).toBe(3);
  });

  test('an abort and a close each end the wait', async () => {
    await expect(reader.readable(AbortSignal.timeout(5))).resolves.toBeUndefined();
    const waiting = reader.readable();
    reader.close();
    await expect(waiting).resolves.toBeUndefined();
  });
});
