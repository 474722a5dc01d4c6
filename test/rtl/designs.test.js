// What a user meets on the way from their own files to a first read.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { openBank } = require('pioctl');
const { cli, MAIN } = require('../support/cli');
const { design, PWM, useScratch } = require('./rig');

const file = useScratch();
const onPwm = (more = '') => `-t rtl:${PWM}/pwm.v${more} -m ${PWM}/pwm.yaml`;
const run = (text, more) => cli(`run ${file('script', text)} ${onPwm(more)}`);
const slave = (name, body, ports = '') =>
  file(
    `${name}.v`,
    `module ${name} (input clk, input read, output [31:0] readdata${ports});\n${body}\nendmodule\n`,
  );

test.each(['sim:', `rtl:${PWM}/pwm.v`])('the example runs on %s', async (target) => {
  expect(await cli(`run ${PWM}/bringup.pioctl -m ${PWM}/pwm.yaml -t ${target}`)).toMatchObject({
    status: 0,
  });
});

test('info says what was taken for what', async () => {
  expect((await cli(`info ${onPwm()}`)).out).toContain(
    'pwm: AXI4-Lite on s_axi_*, with byte addresses; clock s_axi_aclk; reset s_axi_aresetn (active low); interrupt irq (active high)',
  );
});

test('sleep and poll pass simulated time, at the stated clock', async () => {
  const start = 'write period.cycles=50000 ctrl.enable=1\n';
  expect((await run(`${start}sleep 100us\nexpect status.count=5000..5010\n`)).status).toBe(0);
  expect(
    (await run(`${start}sleep 100us\nexpect status.count=1000..1010\n`, ',hz=10M')).status,
  ).toBe(0);
  expect((await run(`${start}poll status.wrapped=1 --timeout 1.1ms\n`)).status).toBe(0);
  expect((await run(`${start}poll status.wrapped=1 --timeout 0.9ms\n`)).err).toMatch(/timed out/);
  expect((await run(`${start}poll status.count>4000 --timeout 1ms\n`)).status).toBe(0);
});

test('a poll that would take hours ends when the patience does', async () => {
  expect((await cli(`poll ${onPwm(',patience=1')} status.wrapped=1`)).status).toBe(1);
});

test('ports are references, and an interrupt is an event', async () => {
  const { status, out } = await run(
    'expect port.pwm_out=0\nwrite duty.cycles=500 ctrl=5\npoll port.pwm_out=1\npoll port.pwm_out=0\n' +
      'events -n 1 --timeout 60s\nread port.irq\n',
  );
  expect([status, out]).toEqual([0, expect.stringMatching(/^\d+\.\d+ .*\n0x1\n$/)]);
  expect((await cli(`write ${onPwm()} port.pwm_out=1`)).err).toMatch(/port.pwm_out is read-only/);
  expect((await cli(`read ${onPwm()} port.pwm`)).err).toMatch(/no port "pwm"/);
});

test('waveforms are saved whole', async () => {
  await run('write ctrl.invert=1\n', `,vcd=${file('waves.vcd')}`);
  const text = fs.readFileSync(file('waves.vcd'), 'utf8');
  const code = /\$var wire 1 (\S+) pwm_out/.exec(text)[1];
  expect(
    text
      .split('\n')
      .filter((line) => line.slice(1) === code)
      .at(-1),
  ).toBe(`1${code}`);
});

test.each([
  [
    () => slave('broken', 'assign readdata = ;'),
    2,
    /iverilog cannot compile the design:\n.*broken.v:2: syntax error/,
  ],
  [
    () => `${slave('broken', 'assign readdata = ;')},sim=verilator`,
    2,
    /verilator cannot compile.*\n.*broken.v:2/,
  ],
  [
    () => slave('undriven', "assign readdata = 32'h1x;"),
    1,
    /read at 0x0 gave unknown bits, 0+1xxxx/,
  ],
  [
    () =>
      `${slave('deaf', 'assign {readdata, waitrequest} = 1;', ', output waitrequest')},cycles=50`,
    1,
    /no answer in 50 cycles/,
  ],
  [() => slave('floating', '', ', output waitrequest'), 1, /unknown value, X, in its handshake/],
  [
    () => slave('quits', 'always @(posedge clk) if (read) $fatal(1, "bad state");'),
    1,
    /has ended; it last said:\n.*bad state/,
  ],
  [
    () => file('bare.v', 'module bare (input clk, output led); endmodule'),
    2,
    /no Avalon-MM, .* \(bare has clk, led\)/,
  ],
  [() => design('ram.v'), 2, /several slaves; add top=avalon_ram, or top=pipelined_ram/],
  [() => `${design('ram.v')},top=axi_rom`, 2, /did you mean axi_ram/],
  [() => `${design('ram.v')},top=axi_ram,bus=apb`, 2, /no apb slave/],
  [() => `${design('ram.v')},top=apb_ram,clock=clk`, 2, /no input "clk"/],
  [() => `${design('ram.v')},top=apb_ram,param=NOPE=1`, 2, /no parameter NOPE/],
  [() => `${design('ram.v')},param=A=1,param=A=2`, 2, /param=A is given twice/],
  [() => `${design('ram.v')},define=A,define=A=2`, 2, /define=A is given twice/],
  ...['12abc', "8'hZG", "4'b12", "4'h1F", "8'hxx", "'1", 'text', '1);'].map((value) => [
    () => `${design('ram.v')},param=A=${value}`,
    2,
    /param must be like N=8/,
  ]),
  [() => `${design('ram.v')},param=A="a"b"`, 2, /param must be text of letters/],
  [() => `${design('ram.v')},top=apb_ram,latency=3`, 2, /latency= does not apply/],
  [() => `${design('ram.v')},top=apb_ram,slave=zzz`, 2, /no slave has "zzz" .* one has .*paddr/i],
  [() => `${design('ram.v')},include=${design('ram.v')}`, 2, /ram.v names no folder/],
  [() => `${design('ram.v')},top=apb_ram,vcd=${file('x')},log=${file('x')}`, 2, /file of its own/],
  [() => `${slave('free', '')},polarity=low`, 2, /polarity= is for a reset, and free has none/],
  [() => `${design('ram.v')},top=a;b`, 2, /top must be a Verilog name/],
  [() => `${design('ram.v')},tpo=x`, 2, /did you mean top/],
  [() => file('missing.v'), 2, /missing.v/],
  [() => 'core.vhd', 2, /VHDL/],
])('%s is refused or fails clearly', async (rest, status, message) => {
  expect(await cli(['read', '-t', `rtl:${rest()}`, '0'])).toMatchObject({
    status,
    err: expect.stringMatching(message),
  });
});

test('a build is kept until a file changes, even one that is included', async () => {
  const path = slave('kept', '`include "value.vh"');
  const read = async () => (await cli(`read -t rtl:${path} 0`)).out;
  file('value.vh', 'assign readdata = 1;');
  expect(await read()).toBe('0x00000001\n');
  const entries = () =>
    fs.readdirSync(file('cache')).map((name) => fs.statSync(file(`cache/${name}`)).mtimeMs);
  const before = entries();
  expect([await read(), entries()]).toEqual(['0x00000001\n', before]);
  file('value.vh', 'assign readdata = 2;');
  expect(await read()).toBe('0x00000002\n');
});

test('two designs cannot save to one file, until the first is closed', async () => {
  const [first, second] = ['apb_ram', 'axi_ram'].map(
    (top) => `rtl:${design('ram.v')},top=${top},vcd=${file('one.vcd')}`,
  );
  const script = file('two', `write -t ${first} 0=1\nwrite -t ${second} 0=1\n`);
  expect(await cli(`run ${script}`)).toMatchObject({
    status: 2,
    err: expect.stringMatching(/two:2: .*one.vcd .* file of its own/),
  });
  expect((await cli(`write -t ${second} 0=1`)).status).toBe(0);
});

test('a missing simulator names its package', () => {
  const { PATH } = process.env;
  process.env.PATH = file.folder;
  try {
    expect(() => openBank(`rtl:${PWM}/pwm.v,sim=verilator`)).toThrow(/apt install verilator/);
  } finally {
    process.env.PATH = PATH;
  }
});

test('Ctrl-C, to the whole group, leaves the simulation up for the clean-up', async () => {
  const script = file(
    'long',
    'write ctrl.enable=1\necho asleep\nsleep 1min\ncleanup:\nwrite ctrl.enable=0\nread ctrl\n',
  );
  const child = spawn(process.execPath, [MAIN, 'run', script, ...onPwm().split(' ')], {
    detached: true,
    env: process.env,
  });
  await once(child.stdout, 'data');
  let out = '';
  child.stdout.on('data', (text) => (out += text));
  process.kill(-child.pid, 'SIGINT');
  expect([(await once(child, 'close'))[0], out]).toEqual([130, '0x00000000\n']);
});

test('a wait for events passes simulated time', async () => {
  const wait = (time) =>
    run(`write period.cycles=1000 ctrl=5\nevents -n 1 --timeout ${time}`, ',hz=1k');
  expect((await wait('900ms')).status).toBe(1);
  expect(await wait('1.1s')).toMatchObject({ status: 0, out: expect.stringMatching(/^1\.0\d+ /) });
});

test.each([
  ['always @(posedge clk) if (read) $error("no way");', /says ERROR: .*no way/],
  ['reg z = 0; always @(z or read) if (read) z <= ~z;', /stuck/],
])('"%s" fails the access', async (body, message) => {
  const path = slave('odd', `assign readdata = 0; ${body}`);
  expect(await cli(`read -t rtl:${path},patience=1 0`)).toMatchObject({
    status: 1,
    err: expect.stringMatching(message),
  });
});

test('a log cannot replace an included file', async () => {
  const part = file('part.vh', 'assign readdata = 0;\n');
  expect(
    (await cli(`read -t rtl:${slave('whole', '`include "part.vh"')},log=${part} 0`)).status,
  ).toBe(2);
  expect(fs.readFileSync(part, 'utf8')).toMatch(/assign/);
});
