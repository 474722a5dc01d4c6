const { parseRoute } = require('../../dist/remote/route');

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
