// The last release's driver under our library, and its library over our driver.
const path = require('node:path');
const { useGuest } = require('./rig/guest');

const { caseNames } = require(path.join(process.env.RELEASE, 'test/bank/contract'));
const guest = useGuest('true');

describe.each([
  ['its driver, and our library', '/modules/released/pioctl.ko', '../node_modules/pioctl'],
  ['our driver, and its library', '/modules/pioctl.ko', '../released'],
])('%s', (_, driver, library) => {
  beforeAll(() => guest.sh(`insmod ${driver}`));
  afterAll(() => guest.sh('rmmod pioctl'));

  test.each(caseNames)('%s', (name) =>
    guest.run(
      ({ load }, name, library) =>
        load('../released/test/bank/contract').runCase(name, (options) =>
          load(library).openBank('dev:sram', options),
        ),
      name,
      library,
    ),
  );

  test("a PIO's latch, and an interrupt", async () => {
    await guest.run(({ load, state, assert }, library) => {
      const { openBank, openPio } = load(library);
      const pio = openPio('dev:plain');
      pio.write(1);
      pio.toggle(3);
      assert.equal(pio.readOutputs(), 2);
      pio.close();
      state.bank = openBank('dev:gpio');
      state.bank.write32(0x14, 0x80);
      state.events = state.bank.events({ mask: 0x80 });
    }, library);
    await guest.drive('A7', library.endsWith('pioctl'));
    const status = await guest.run(async ({ state }) => {
      const { value } = await state.events.next();
      state.bank.close();
      return value.status;
    });
    expect(status).toBe(0x80);
  });
});
