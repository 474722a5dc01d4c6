const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { zipSync } = require('fflate');
const { convertBitstream } = require('pioctl');
const { readBitstream } = require('../../dist/fpga/bitstream');
const { checkPart, settingDoubts } = require('../../dist/fpga/suitability');
const { FAMILIES } = require('../../dist/overlay/fabric');
const { bitFile, hwhFile, rbfFile, xilinxData } = require('../support/bitstreams');
const { cli } = require('../support/cli');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const [ZYNQ, ZYNQMP] = ['7z010clg400', 'xczu3eg-sbva484-1-e'];
const BIT = bitFile(ZYNQ);

withProgram('bootgen')("convert agrees with Xilinx's bootgen", () => {
  describe.each([
    ['zynq', ZYNQ],
    ['zynqmp', ZYNQMP],
  ])('for %s', (arch, part) => {
    test.each([1000, 1001, 1002, 1005])('at %i words', async (words) => {
      const bit = file('design.bit', bitFile(part, words));
      const bif = file(
        'design.bif',
        `all: { ${arch === 'zynq' ? '' : '[destination_device = pl]'} ${bit} }`,
      );
      execFileSync('bootgen', ['-arch', arch, '-image', bif, '-process_bitstream', 'bin', '-w']);
      expect((await cli(`fpga convert ${bit} -o ${file('ours.bin')}`)).status).toBe(0);
      const [ours, theirs] = [file('ours.bin'), `${bit}.bin`].map((name) =>
        fs.readFileSync(name, 'hex'),
      );
      expect([ours.length, ours]).toEqual([theirs.length, theirs]);
    });
  });
});

test("an .xsa, Vivado's own .bin and a converted one all give the same bytes", () => {
  const bin = convertBitstream(file('a.bit', BIT));
  for (const bytes of [zipSync({ 'a.bit': BIT }), xilinxData(ZYNQ), bin])
    expect(convertBitstream(file('any', bytes)).equals(bin)).toBe(true);
});

test.each([
  ['cut.bit', BIT.subarray(0, -4), /header states 4480 bytes of data, but it has 4476/],
  ['stub.bit', BIT.subarray(0, 40), /ends inside its header/],
  ['cut.bin', xilinxData(ZYNQ).subarray(0, 2000), /not whole/],
  ['odd.bin', xilinxData(ZYNQ).swap32().subarray(0, 2001), /not whole/],
  ['part.bit', bitFile(ZYNQ, 10, 'top;PARTIAL=TRUE'), /partial/],
  ['empty.rbf', '', /only 0 bytes/],
  ['page.rbf', '<html>'.repeat(1000), /text/],
  ['a.sof', 'SOF\0rest', /quartus_cpf/],
  ['a.bin', rbfFile(2000), /not a bitstream/],
  ['bare.xsa', zipSync({ 'a.hwh': Buffer.from('x') }), /Include bitstream/],
])('%s is refused before the board is looked at', async (name, bytes, message) => {
  expect(await cli(['fpga', 'load', file(name, bytes), '--via', 'exec:false'])).toMatchObject({
    status: 2,
    err: expect.stringMatching(message),
  });
});

test("a bitstream must be for its map's part, and convert spares its input", async () => {
  const [bit, map] = [file('b.bit', bitFile('7z020clg400')), file('b.hwh', hwhFile(0, 1))];
  expect((await cli(`fpga load ${bit} -m ${map} --via exec:false`)).err).toMatch(
    /7z020clg400.*7z010/,
  );
  expect((await cli(`fpga convert ${bit} -o ${bit}`)).err).toMatch(/would overwrite/);
});

const boardOf = (key, files) => ({
  family: FAMILIES.find((family) => family.key === key),
  host: { read: (path) => files[path.split('/').at(-1)] },
});

test.each([
  ['zynq', BIT, /for 7z010clg400, but this board has a 7z020/],
  ['zynq', xilinxData(ZYNQ), /for 7z010, but this board has a 7z020/],
  ['zynq', xilinxData(ZYNQMP), /for ZynqMP, but this board is a Zynq-7000/],
  ['zynq', bitFile('7a35tcpg236'), /for 7a35tcpg236/],
  ['zynquplus', rbfFile(2000), /Altera's FPGAs, but this board is a ZynqMP/],
])('a %s refuses a file for another part (%#)', (key, bytes, message) => {
  const board = boardOf(key, { soc_id: '0x7\n' });
  expect(() => checkPart(board, readBitstream(file('x.rbf', bytes)))).toThrow(message);
});

test("a ZynqMP's widths and clocks are compared, and what cannot be read is said", () => {
  const design = {
    clocks: [{ index: 0, hertz: 1e8 }],
    ports: [
      { index: 0, bits: 128 },
      { index: 1, bits: 32 },
    ],
  };
  const doubts = (files, word) =>
    settingDoubts(boardOf('zynquplus', files), { design }, () => word);
  const clock = { clk_rate: '99999001', clk_enable_count: '1' };
  expect(doubts(clock, 0x200)).toEqual([]);
  expect(doubts({ ...clock, clk_enable_count: '0' }, 0xa00).join()).toMatch(
    /no driver keeps it on.*HPM1_FPD to be 32 bits wide, but it has 128.*0xFD615000\+4 0:11:10=0/,
  );
  expect(doubts({}, undefined)).toEqual(Array(3).fill(expect.stringContaining('cannot be read')));
});
