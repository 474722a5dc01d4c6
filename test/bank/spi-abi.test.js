const spi = require('../../dist/bank/backends/spi');
const { evaluateInC } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test('our definitions match linux/spi/spidev.h', () => {
  const members = {
    tx: 'tx_buf',
    rx: 'rx_buf',
    length: 'len',
    hertz: 'speed_hz',
    wordBits: 'bits_per_word',
  };
  const facts = {
    'SPI_IOC_MESSAGE(1)': spi.ONE_TRANSFER.linux,
    'SPI_IOC_MESSAGE(2)': spi.TWO_TRANSFERS.linux,
    SPI_IOC_RD_MODE32: spi.GET_MODE.linux,
    SPI_IOC_WR_MODE32: spi.SET_MODE.linux,
  };
  for (const [ours, theirs] of Object.entries(members))
    facts[`offsetof(struct spi_ioc_transfer, ${theirs})`] = spi.transfer.offsets[ours];
  expect(evaluateInC(file, ['linux/spi/spidev.h'], facts)).toEqual(facts);
});
