const { parseRoute } = require('../../dist/remote/route');
const { cli } = require('../support/cli');

test('ssh gets the host after "--", and the path as one quoted word', () => {
  expect(parseRoute("ssh://root@[fe80::1]:2222/opt/it's $(x)/agent")).toEqual({
    program: 'ssh',
    shell: false,
    args: [
      ...['-T', '-e', 'none', '-l', 'root', '-p', '2222', '--', 'fe80::1'],
      "'/opt/it'\\''s $(x)/agent' serve",
    ],
  });
});

test.each([
  'ssh://-oProxyCommand=x',
  'ssh://-u@board',
  'ssh://a b',
  'ssh://a;b',
  'ssh://$(a)@b',
  'ssh://board:99999',
  'ssh://board/a\nb',
  'ssh://',
  'serial:',
  'serial:COM3,baud=fast',
  'serial:COM3,agent=a\rb',
  'serial:COM3,agent=-x',
  'exec:',
  'telnet://board',
])('%j is refused', (via) => {
  expect(() => parseRoute(via)).toThrow(expect.objectContaining({ code: 'BAD_INPUT' }));
});

test.each(['disk write a.img b.img --yes', 'disk list', 'doctor', 'i2c scan 0', 'ioctl call a 1'])(
  '"%s" does not fall back to this machine',
  async (line) => {
    const { status, err } = await cli(line, { env: { PIOCTL_VIA: 'exec:false' } });
    expect([status, err]).toEqual([2, expect.stringMatching(/works only on this machine/)]);
  },
);
