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

withProgram('dtc')('trees that mean more than they say', () => {
  const ONE = '#address-cells = <1>; #size-cells = <1>;';
  const tree = (inside) => loadMap(file('tree.dts', `/dts-v1/; / { ${ONE} ${inside} };`));
  const part = (text) => loadMap(file('part.dtsi', text));

  test("a syscon's children are inside it, and keep the names that their reg gives", () => {
    const map =
      tree(`sys@f8000000 { compatible = "syscon"; reg = <0xf8000000 0x1000>; ${ONE} ranges;
      clk@100 { reg = <0x100 0x100>; }; clk@200 { reg = <0x200 4>; }; pin@f8000700 { reg = <0xf8000700 4>; }; };`);
    expect(places(map)).toEqual([
      'sys f8000000',
      'clk_100 f8000100',
      'clk_200 f8000200',
      'pin f8000700',
    ]);
    expect(map.warnings).toEqual([]);
  });

  test('under any other parent, that is a doubt on the block', () => {
    const map = tree(
      `bus@8000 { reg = <0x8000 0x1000>; ${ONE} ranges; x@100 { reg = <0x100 4>; }; };`,
    );
    expect(places(map)).toEqual(['bus 8000', 'x 100']);
    expect(map.warnings).toEqual([expect.stringMatching(/x: .* may mean 0x8100/)]);
    expect(map.blocks[1].warnings).toEqual(map.warnings);
  });

  test('a bus inside a PCI device is reached, whatever the flags of its addresses', () => {
    const PCI = '#address-cells = <3>; #size-cells = <2>;';
    const map = tree(`gpio@1000 { reg = <0x1000 4>; };
      pcie { device_type = "pci"; ${PCI}
        ranges = <0x01000000 0 0 0x70000000 0 0x10000>, <0x43000000 0 0 0x80000000 0 0x1000000>;
        pci@0,0 { device_type = "pci"; reg = <0 0 0 0 0>; ${PCI} ranges;
          dev@0,0 { reg = <0x10000 0 0 0 0>; ${PCI} ranges = <1 0 0 0x82010000 0 0x4000 0 0x4000>;
            bar@1 { ${ONE} ranges = <0 1 0 0 0x4000>; gpio@20 { reg = <0x20 4>; }; };
            bar@2 { ${ONE} ranges = <0 2 0 0 0x4000>; lost@0 { reg = <0 4>; }; }; }; }; };`);
    expect(places(map)).toEqual(['gpio 1000', 'gpio_80004020 80004020']);
    expect(map.warnings).toEqual([expect.stringMatching(/lost@0 is left out/)]);
  });

  test.each([
    ['x@4000', '0x4000 0x100 0x5000 0x100', ['x 4000', 'x_1 5000']],
    ['x', '0x4000 0x100 0x5000 0x100', ['x 4000', 'x_1 5000']],
    ['x@4000', '0 0x4000 0 0x100', ['x 4000']],
    ['x@400000000', '4 0 0 0x100', ['x 400000000']],
    ['x@4000', '0 0x4000 0 0x100 0 0x5000 0 0x100', ['x 4000', 'x_1 5000']],
    ['x@4000', '0 0x4000 0x100 0 0x5000 0x100', ['x 4000', 'x_1 5000']],
    ['x@4000', '0x4000 0x100', ['x 4000']],
  ])('with no cell counts, %s with reg <%s>', (name, reg, expected) => {
    for (const top of ['&amba', '/']) {
      expect(places(part(`${top} { ${name} { reg = <${reg}>; }; };`))).toEqual(expected);
    }
  });

  test('part of a tree may name nodes of the rest', () => {
    const map = part(`/ { aliases { serial0 = &uart1; }; chosen { stdout-path = &{/soc/uart}; };
      x@10 { reg = <0x10 4>; }; old: y@20 { reg = <0x20 4>; }; };
      /delete-node/ &elsewhere; /delete-node/ &old;`);
    expect(places(map)).toEqual(['x 10']);
  });

  test.each(['#include', '/include/'])('the header may come by %s', (include) => {
    file('soc.dtsi', `/dts-v1/; / { ${ONE} };`);
    const map = part(`${include} "soc.dtsi"\n/ { x@10 { reg = <0x10 4>; }; };`);
    expect(places(map)).toEqual(['x 10']);
  });

  test("inside a kernel's source, its dt-bindings are found", () => {
    file('linux/scripts/dtc/include-prefixes/dt-bindings/x.h', '#define BASE 0x10\n');
    const text = `#include <dt-bindings/x.h>\n/ { x { reg = <BASE 4>; }; };`;
    expect(places(loadMap(file('linux/arch/arm/x.dtsi', text)))).toEqual(['x 10']);
  });

  const wiring = ({ blocks }) =>
    blocks.map(
      ({ name, interrupts, interruptParent = 'main' }) =>
        `${name} ${interrupts} ${interruptParent}`,
    );

  test('an interrupt keeps its controller, unless that is the main one', () => {
    const map = tree(`interrupt-parent = <&gic>;
      gic: a { #interrupt-cells = <3>; }; second: b { #interrupt-cells = <2>; };
      plain@0 { reg = <0 4>; interrupts = <0 29 4>; };
      stated@4 { reg = <4 4>; interrupt-parent = <&gic>; interrupts = <0 30 4>; };
      own@8 { reg = <8 4>; interrupt-parent = <&second>; interrupts = <3 2>; };
      extended@c { reg = <12 4>; interrupts-extended = <&second 4 2>, <&gic 0 31 4>; };
      bus { ${ONE} ranges; interrupt-parent = <&second>; heir@10 { reg = <16 4>; interrupts = <5 2>; }; };
      mux { ${ONE} ranges; #interrupt-cells = <1>; child@14 { reg = <20 4>; interrupts = <6>; }; };`);
    expect(wiring(map)).toEqual([
      'plain 0,29,4 main',
      'stated 0,30,4 main',
      'own 3,2 second',
      'extended 4,2 second',
      'heir 5,2 second',
      'child 6 /mux',
    ]);
  });

  test("so does an overlay's, by the label that it expects", () => {
    const map = part(`&amba { ${ONE}
      a@0 { reg = <0 4>; interrupt-parent = <&intc>; interrupts = <0 29 4>; };
      b@4 { reg = <4 4>; interrupt-parent = <&pl_intc>; interrupts = <3 2>; };
      c@8 { reg = <8 4>; interrupts-extended = <&pl_intc 1 2>, <&gic 0 1 4>; }; };`);
    expect(wiring(map)).toEqual(['a 0,29,4 main', 'b 3,2 pl_intc', 'c 1,2 pl_intc']);
  });
});

test('a tree in folders, as the kernel shows it', () => {
  const cells = (...values) => Buffer.from(new Uint32Array(values).buffer).swap32();
  file('tree/#address-cells', cells(2));
  file('tree/#size-cells', cells(1));
  file('tree/core@100000000/reg', cells(1, 0, 16));
  expect(places(loadMap(file('tree')))).toEqual(['core 100000000']);
});
