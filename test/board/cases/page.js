// What `pioctl ui` tells its page of a real bank. test/ui has the browser's side.
const { DRIVER } = require('./helpers');

const MAP = {
  blocks: {
    gpio: {
      size: 0x20,
      registers: {
        direction: { offset: 4 },
        both_edges: { offset: 0x14, fields: { a4: { bits: 4 } } },
        status: { offset: 0x18, access: 'rc' },
      },
    },
  },
};

/** Leaves `state.ask(name, request)`, which calls the server as the page does, and `state.stop()`. */
const startUi = async ({ cli, fs, load, sh, state }, map, flags) => {
  sh('ifconfig lo up');
  fs.writeFileSync('/tmp/page.json', JSON.stringify(map));
  let out, interrupt;
  const printed = new Promise((resolve) => (out = resolve));
  const onInterrupt = (listener) => ((interrupt = listener), () => {});
  const ended = cli(`ui -t dev: -m /tmp/page.json --write${flags}`, { out, onInterrupt });
  const url = new URL(await Promise.race([printed, ended.then(({ err }) => err)]));
  state.stop = () => (interrupt('SIGINT'), ended);
  state.ask = (name, request) =>
    new Promise((resolve, reject) => {
      const read = (response) => load('node:stream/consumers').text(response).then(resolve);
      load('node:http')
        .request(new URL(`/api/${name}${url.search}`, url), { method: 'POST' }, read)
        .on('error', reject)
        .end(JSON.stringify(request));
    });
};

function pageCases(guest) {
  const ask = async (...args) =>
    JSON.parse(await guest.run(({ state }, ...args) => state.ask(...args), ...args));
  const poll = async () =>
    (await ask('poll', { refs: ['gpio.direction', 'gpio.status'] })).readings;
  async function until(look, isSo) {
    for (const end = Date.now() + 120_000; ;) {
      const seen = await look();
      if (isSo(seen) || Date.now() > end) return seen;
    }
  }
  const news = (isSo) => until(() => ask('news', { version: -1 }), isSo);

  test.each(['', ' --via exec:pioctl-agent'])(
    'ui%s polls, writes, hears interrupts and outlasts an unbind',
    async (flags) => {
      await guest.cli('write -t dev:gpio 0x0C=0 0x10=0 0x14=0 0x18=0xFFFFFFFF');
      await guest.run(startUi, MAP, flags);
      const trace = await guest.traceGpio(async ({ state }) => {
        await state.ask('poll', { refs: ['gpio.direction', 'gpio.status'] });
        await state.ask('write', { ref: 'gpio.both_edges.a4', value: '1' });
      });
      expect(trace).toEqual(['read32 0x4 0x0', 'read32 0x14 0x0', 'write32 0x14 0x10']);

      await ask('listen', { source: 'gpio', on: true });
      await guest.drive('A4', true);
      expect((await news(({ interrupts }) => interrupts.length)).interrupts).toMatchObject([
        { source: 'gpio', status: '0x00000010' },
      ]);

      await guest.sh(`echo 1e780000.port-a >${DRIVER}/unbind`);
      expect((await poll())[0]).toMatchObject({
        isLost: true,
        failure: expect.stringMatching(/gpio/),
      });
      expect((await news(({ listening }) => listening[0].failure)).listening[0].failure).toMatch(
        /gpio/,
      );

      await guest.sh(`echo 1e780000.port-a >${DRIVER}/bind`);
      expect((await until(poll, ([{ hex }]) => hex))[0].hex).toBe('0x00000000');
      await news(({ listening }) => !listening[0].failure);
      await guest.drive('A4', false);
      expect((await news(({ interrupts }) => interrupts[1])).interrupts).toHaveLength(2);
      expect(await guest.run(({ state }) => state.stop())).toEqual({ status: 0, out: '', err: '' });
    },
  );
}

module.exports = { pageCases };
