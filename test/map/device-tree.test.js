const { loadMap } = require('pioctl');
const { compileSource } = require('../../dist/devicetree/dtc');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { badInput } = require('./helpers');

const file = scratchFolder();
const places = ({ blocks }) => blocks.map(({ name, address }) => `${name} ${address.toString(16)}`);

const BOARD = `/dts-v1/;
/ { #address-cells = <1>; #size-cells = <1>;
  cpus { #address-cells = <1>; #size-cells = <0>; cpu@0 { reg = <0>; }; };
  bridge { #address-cells = <2>; #size-cells = <1>;
    ranges = <0 0 0xc0000000 0x1000>, <1 0 0xff200000 0x1000>;
    leds: gpio@100000010 { compatible = "altr,pio-1.0"; reg = <1 0x10 0x10>; altr,gpio-bank-width = <4>; };
    sub { #address-cells = <1>; #size-cells = <1>; ranges = <0 0 0x800 0x100>;
      uart@20 { compatible = "acme,uart"; reg = <0x20 8>; };
      uart@40 { compatible = "acme,uart"; reg = <0x40 8>; };
    };
    lost@200000000 { reg = <2 0 4>; };
  };
};`;

withProgram('dtc')('source and blobs', () => {
  test('ranges are translated, through two-cell bridges too', () => {
    const map = loadMap(file('board', BOARD));
    expect(places(map)).toEqual([
      'leds ff200010',
      'uart_c0000820 c0000820',
      'uart_c0000840 c0000840',
    ]);
    expect(map.blocks[0]).toMatchObject({ pio: { width: 4 }, owner: undefined });
    expect(map.blocks[1].owner).toBe('acme,uart');
    expect(map.warnings).toEqual([expect.stringMatching(/lost@200000000 is left out/)]);
    expect(places(loadMap(file('blob', compileSource(BOARD, file('board')))))).toEqual(places(map));
  });

  test("an overlay's own ranges apply, and the C preprocessor runs", () => {
    file('base.h', '#define BASE 0xff200000\n');
    const overlay = `/dts-v1/; /plugin/;\n#include "base.h"
      &region { #address-cells = <2>; #size-cells = <1>; ranges = <1 0 BASE 0x1000>;
        x@100000040 { compatible = "pioctl,register-bank"; label = "mine"; reg = <1 0x40 4>; }; };`;
    expect(places(loadMap(file('overlay', overlay)))).toEqual(['mine ff200040']);
  });

  test('errors name the file and the cause', () => {
    expect(() => loadMap(file('typo', '/dts-v1/;\n/ { a = <; };'))).toThrow(badInput(/typo:2/));
    const blob = compileSource(BOARD, file('board'));
    expect(() => loadMap(file('cut', blob.subarray(0, 200)))).toThrow(
      badInput(/truncated: it has 200/),
    );
  });
});

test('a tree in folders, as the kernel shows it', () => {
  const cells = (...values) => Buffer.from(new Uint32Array(values).buffer).swap32();
  file('tree/#address-cells', cells(2));
  file('tree/#size-cells', cells(1));
  file('tree/core@100000000/reg', cells(1, 0, 16));
  expect(places(loadMap(file('tree')))).toEqual(['core 100000000']);
});
