const fs = require('node:fs');
const http = require('node:http');
const { cli } = require('../support/cli');
const { useBoard } = require('./board');
const { startUi } = require('./rig');

const { memory, open, target } = useBoard();
const WRITE = JSON.stringify({ ref: 'uart.ctrl', value: '1' });

function post(url, path, body, headers = {}) {
  const { port, searchParams } = new URL(url);
  const options = {
    host: '127.0.0.1',
    port,
    path,
    method: body ? 'POST' : 'GET',
    headers: { Authorization: `Bearer ${searchParams.get('token')}`, ...headers },
  };
  return new Promise((resolve, reject) => {
    const request = http.request(options, async (response) =>
      resolve([response.statusCode, (await response.toArray()).join('')]),
    );
    request.on('error', reject).end(body);
  });
}

describe('with --write', () => {
  let ui;
  beforeAll(async () => {
    fs.writeFileSync(memory, Buffer.alloc(4096));
    ui = await startUi([...target, '--write', '--trace']);
  });
  afterAll(() => ui.stop());

  test.each([
    ['a page with no token', '/', undefined, { Authorization: '' }, 401, /token/],
    ['a wrong token', '/api/write', WRITE, { Authorization: 'Bearer 0' }, 401, /token/],
    [
      'a foreign origin',
      '/api/write',
      WRITE,
      { Origin: 'http://example.test' },
      403,
      /other pages/,
    ],
    [
      'another port as the origin',
      '/api/write',
      WRITE,
      { Origin: 'http://127.0.0.1:1' },
      403,
      /other pages/,
    ],
    ['a foreign host', '/api/write', WRITE, { Host: 'example.test' }, 403, /only as/],
    ['a long request', '/api/write', WRITE.padEnd(70_000), {}, 413, /65536 bytes/],
    [
      'a long request in chunks',
      '/api/write',
      WRITE.padEnd(70_000),
      { 'Transfer-Encoding': 'chunked' },
      413,
      /65536 bytes/,
    ],
    ['what is not JSON', '/api/write', '{', {}, 400, /JSON/],
    [
      'two lines as a value',
      '/api/write',
      JSON.stringify({ ref: 'uart.ctrl', value: '1\n2' }),
      {},
      400,
      /one line/,
    ],
    [
      'a write that is late',
      '/api/write',
      JSON.stringify({ ref: 'uart.ctrl', value: '1', seconds: -3 }),
      {},
      502,
      /was not written/,
    ],
    [
      'a poll with side effects',
      '/api/poll',
      JSON.stringify({ refs: ['uart.errors', '0x4'] }),
      {},
      200,
      /not polled.*not polled/,
    ],
    ['any other path', '/package.json', undefined, {}, 404, /nothing/],
  ])('%s is refused, and touches nothing', async (_, path, body, headers, status, message) => {
    expect(await post(ui.url, path, body, headers)).toEqual([
      status,
      expect.stringMatching(message),
    ]);
    expect(ui.errors()).toEqual([]);
  });

  test("a tunnel's port is let in", async () => {
    const headers = { Host: 'localhost:9000', Origin: 'http://localhost:9000' };
    expect((await post(ui.url, '/api/outline', '{}', headers))[0]).toBe(200);
  });

  test('it listens on loopback alone, and a port that is taken is named', async () => {
    const { port } = new URL(ui.url);
    const suffix = `:${Number(port).toString(16).toUpperCase().padStart(4, '0')}`;
    const places = fs
      .readFileSync('/proc/net/tcp', 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/ +/));
    expect(
      places.filter(([, at, , state]) => state === '0A' && at.endsWith(suffix)).map(([, at]) => at),
    ).toEqual([`0100007F${suffix}`]);
    expect(await cli(`ui -t sim: --port ${port}`)).toMatchObject({
      status: 1,
      err: expect.stringMatching(/another program has it/),
    });
  });
});

test('without --write, the server neither writes nor listens', async () => {
  const { ui, writes } = await open(target, 'uart');
  expect(await post(ui.url, '/api/write', WRITE)).toEqual([403, expect.stringMatching(/--write/)]);
  expect(await post(ui.url, '/api/listen', '{"source":"uart","on":true}')).toEqual([
    403,
    expect.stringMatching(/--write/),
  ]);
  expect(writes()).toEqual([]);
  expect(fs.readFileSync(memory)).toEqual(Buffer.alloc(4096));
});
