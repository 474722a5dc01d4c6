// SystemRDL, IP-XACT, Vivado, LiteX and tables: damaged, hostile and large.
const { zipSync } = require('fflate');
const { loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { seeded } = require('../support/seeded');
const { at, badInput } = require('./helpers');

const file = scratchFolder();
const load = (content, options) => loadMap(file('map', content), options);
const times = (count, item) => Array.from({ length: count }, (_, i) => item(i)).join('\n');
const property = (name, value) => `<PROPERTY NAME="${name}" VALUE="${value}"/>`;
const zip = (members) =>
  zipSync(
    Object.fromEntries(Object.entries(members).map(([name, text]) => [name, Buffer.from(text)])),
  );

const MAKERS = {
  SystemRDL: (count) => `\`define BITS(n) [n - 1:0]
    enum mode_e { slow = 0; fast = 2'b1 { desc = "x"; }; };
    reg ctrl_t #(longint unsigned W = 4) { default sw = rw;
      field { encode = mode_e; } mode \`BITS(W) = 1; field { onwrite = woclr; } done; };
    addrmap top { addressing = compact;
    ${times(count, (i) => `ctrl_t #(.W(2 + ${i % 9})) r${i}; r${i}.done->reset = 1'b0;`)} };`,
  'IP-XACT': (
    count,
  ) => `<ipxact:component xmlns:ipxact="http://www.accellera.org/XMLSchema/IPXACT/1685-2022">
    <name>top</name><memoryMaps><memoryMap><name>m</name><addressBlock><name>top</name>
    <baseAddress>'h0</baseAddress><range>'h100000</range><width>32</width>
    ${times(
      count,
      (i) => `<register><name>r${i}</name><addressOffset>${i}*W/8</addressOffset><size>W</size>
      <field><name>done</name><bitOffset>$clog2(W)</bitOffset><bitWidth>1</bitWidth><fieldAccessPolicies>
      <fieldAccessPolicy><access>read-write</access><modifiedWriteValue>oneToClear</modifiedWriteValue>
      </fieldAccessPolicy></fieldAccessPolicies></field></register>`,
    )}
    </addressBlock></memoryMap></memoryMaps>
    <parameters><parameter parameterId="W"><name>W</name><value>2**5</value></parameter></parameters>
    </ipxact:component>`,
  '.hwh': (count) => `<EDKSYSTEM><SYSTEMINFO ARCH="zynq"/><MODULES>
    <MODULE INSTANCE="ps" MODTYPE="processing_system7"><MEMORYMAP><MEMRANGE INSTANCE="top"
      BASEVALUE="0x0" HIGHVALUE="0xFFFFF" MEMTYPE="REGISTER" ADDRESSBLOCK="Reg"/></MEMORYMAP></MODULE>
    <MODULE INSTANCE="top" MODTYPE="mine"><ADDRESSBLOCKS><ADDRESSBLOCK NAME="Reg"><REGISTERS>
    ${times(
      count,
      (i) => `<REGISTER NAME="r${i}">${property('ADDRESS_OFFSET', 4 * i)}${property('SIZE', 32)}
      <FIELDS><FIELD NAME="done">${property('BIT_OFFSET', 0)}${property('BIT_WIDTH', 1)}
      ${property('MODIFIED_READ_VALUES', 'oneToClear')}</FIELD></FIELDS></REGISTER>`,
    )}
    </REGISTERS></ADDRESSBLOCK></ADDRESSBLOCKS></MODULE></MODULES></EDKSYSTEM>`,
  LiteX: (count) =>
    `csr_base,top,0x0,,\n${times(count, (i) => `csr_register,top_r${i},${4 * i},1,rw`)}`,
  'a table': (count) =>
    `Block,Name,Address,Field,MSB,LSB,Type\n${times(count, (i) => `top,r${i},0x${(4 * i).toString(16)},done,3,1,W1C`)}`,
};

describe.each(Object.entries(MAKERS))('%s', (_, make) => {
  test('ten times the size costs about ten times the time', () => {
    const cost = (count) => {
      const [path, start] = [file('map', make(count)), process.cpuUsage()];
      expect(at(loadMap(path), `top.r${count - 1}`).offset).toBe(4 * count - 4);
      return process.cpuUsage(start).user;
    };
    // A full collection of garbage may fall into either large run.
    const large = Math.min(cost(5000), cost(5000));
    expect(large / (cost(500) + cost(500) + cost(500))).toBeLessThan(30 / 3);
  });

  test('600 damaged copies load, or are refused with their name', () => {
    const { below, pick } = seeded(17);
    const good = make(2);
    const pieces = [
      ...good.match(/\w+|\S/g),
      '-1',
      '9'.repeat(30),
      '__proto__',
      'constructor',
      '\0',
    ];
    const outcomes = new Set();
    for (let round = 0; round < 600; round++) {
      const words = good.match(/\w+|\W/g);
      for (let edits = 1 + below(2); edits--;)
        words.splice(below(words.length), below(2), pick(pieces));
      try {
        outcomes.add(typeof load(words.join('')));
      } catch (error) {
        expect({ code: error.code, message: error.message, text: words.join('') }).toMatchObject({
          code: 'BAD_INPUT',
          message: expect.stringContaining(file('map')),
        });
        outcomes.add('refused');
      }
    }
    expect(outcomes.size).toBe(2);
  });
});

const REG = 'reg { field {} f; }';

test.each([
  ['a macro that uses itself', '`define A `A\naddrmap a { `A };', /map:2: .*macro/],
  [
    'macros that double',
    `\`define A0 x\n${times(40, (i) => `\`define A${i + 1} \`A${i} \`A${i}`)}\naddrmap a { \`A40 };`,
    /limit/,
  ],
  ['a file that includes itself', '`include "map"\naddrmap a {};', /map:1: .*itself/],
  ['an array of billions', `addrmap a { ${REG} r[60000][60000]; };`, /65536 elements/],
  [
    'types that double',
    `regfile t0 { ${REG} r; };${times(40, (i) => `regfile t${i + 1} { t${i} a; t${i} b; };`)} addrmap a { t40 x; };`,
    /limit|over/,
  ],
  [
    'deep brackets',
    `addrmap a { ${REG} r @ ${'('.repeat(50_000)}0${')'.repeat(50_000)}; };`,
    /over 64 deep/,
  ],
  ['a huge power', `addrmap a { ${REG} r @ {1000000000{1'b1}}; };`, /bits/],
  ['Perl', 'addrmap a {\n<% print 1; %> };', /map:2: .*Perl/],
  [
    'a parameter that is its own value',
    MAKERS['IP-XACT'](1).replace('2**5', 'W+1'),
    /map:\d+: .*W/,
  ],
  [
    'an archive that unpacks to too much',
    () => zip({ 'a.hwh': Buffer.alloc(2 ** 27 + 1) }),
    /limit of 128 MiB/,
  ],
  [
    'an archive that is cut short',
    () => zip({ 'a.hwh': MAKERS['.hwh'](9) }).subarray(0, 200),
    /damaged/,
  ],
])('%s is refused', (_, content, message) => {
  const bytes = typeof content === 'function' ? content() : content;
  const start = process.cpuUsage();
  expect(() => load(bytes)).toThrow(badInput(message));
  expect(process.cpuUsage(start).user).toBeLessThan(5e6);
});
