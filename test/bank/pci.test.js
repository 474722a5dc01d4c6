// What QEMU's cards cannot show.
const { checkAnswers, checkOwner, explainMapping } = require('../../dist/bank/pci/health');
const { linuxError } = require('../../dist/native/os-error');

const bar = { number: 0, address: 0xf0000000n, size: 4096 };
const card = { address: '0000:01:00.0', ids: '10ee:7024', bars: [bar] };
const hostWith = (content) => ({ read: () => Buffer.from(content) });

test.each([
  [Buffer.alloc(64, 0xff), bar, /reads all ones: its link is down.*remove.*rescan/],
  [Buffer.alloc(64), bar, /has been reset.*rescan/],
  [Buffer.alloc(64), { ...bar, address: 0n }, /no address for BAR 0.*pci=realloc/],
])('a card that cannot answer gets its cure (%#)', (header, chosen, message) => {
  expect(() => checkAnswers(hostWith(header), card, chosen)).toThrow(message);
});

test("another driver's card needs force", () => {
  expect(() => checkOwner({ ...card, driver: 'xdma' }, false)).toThrow(/xdma has .*--force/);
  expect(checkOwner({ ...card, driver: 'xdma' }, true)).toBeUndefined();
});

test.each([
  [1, 'none [integrity] confidentiality', /locked down.*pci bind/],
  [13, '[none] integrity confidentiality', /needs root/],
])('errno %i from the mapping is explained', (errno, lockdown, message) => {
  const error = linuxError(errno, 'mmap', 'resource0');
  expect(explainMapping(error, hostWith(lockdown), card).message).toMatch(message);
});
