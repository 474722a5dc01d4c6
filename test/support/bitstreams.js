// Files with the frame of a real bitstream, and noise for a design.
const { seeded } = require('./seeded');

const PARTS = {
  '7z010clg400': 0x03722093,
  '7z020clg400': 0x03727093,
  'xczu3eg-sbva484-1-e': 0x04a42093,
  '7a35tcpg236': 0x0362d093,
};
const bigEndian = (words) => Buffer.from(Uint32Array.from(words).buffer).swap32();

function noise(words, seed = 1) {
  const { bits } = seeded(seed);
  return Array.from({ length: words }, () => Number(bits(32)));
}

/** As Vivado's own .bin has it. */
function xilinxData(part, words = 1000) {
  return bigEndian([
    ...Array(part.startsWith('xczu') ? 16 : 8).fill(0xffffffff),
    ...[0xbb, 0x11220044, 0xffffffff, 0xffffffff, 0xaa995566, 0x20000000],
    ...[0x30018001, PARTS[part], 0x30004000, 0x50000000 + words, ...noise(words)],
    ...[0x30008001, 0xd, ...Array(100).fill(0x20000000)],
  ]);
}

function bitFile(part, words, design = 'top;UserID=0XFFFFFFFF;Version=2022.2') {
  const data = xilinxData(part, words);
  const records = Object.entries({ a: design, b: part, c: '2024/01/01', d: '12:00:00' }).map(
    ([tag, text]) => Buffer.from(`${tag}\0${String.fromCharCode(text.length + 1)}${text}\0`),
  );
  const start = Buffer.from('00090ff00ff00ff00ff0000001', 'hex');
  return Buffer.concat([start, ...records, Buffer.from('e'), bigEndian([data.length]), data]);
}

const rbfFile = (words, seed) => bigEndian([...Array(32).fill(0xffffffff), ...noise(words, seed)]);

/** A design whose one core is at `address`, and that needs its first clock at `hertz`. */
const hwhFile = (
  address,
  hertz,
  name = 'core',
  type = 'mine',
) => `<EDKSYSTEM><SYSTEMINFO ARCH="zynq" DEVICE="7z010"/><MODULES>
  <MODULE INSTANCE="ps" MODTYPE="processing_system7"><MEMORYMAP><MEMRANGE INSTANCE="${name}"
    MEMTYPE="REGISTER" BASEVALUE="${address}" HIGHVALUE="${address + 15}"/></MEMORYMAP><PARAMETERS>
    <PARAMETER NAME="PCW_EN_CLK0_PORT" VALUE="1"/><PARAMETER NAME="PCW_CLK0_FREQ" VALUE="${hertz}"/>
  </PARAMETERS></MODULE><MODULE INSTANCE="${name}" MODTYPE="${type}"/></MODULES></EDKSYSTEM>`;

module.exports = { bitFile, hwhFile, rbfFile, xilinxData };
