const list = (count, item) => Array.from({ length: count }, (_, i) => item(i)).join('\n');

const value = (i) => `<enumeratedValue>
  <name>V${i}</name>
  <description>The setting numbered ${i}</description>
  <value>${i}</value>
</enumeratedValue>`;

const field = (i) => `<field>
  <name>F${i}</name>
  <description>Chooses how channel ${i} of the block behaves</description>
  <bitOffset>${4 * i}</bitOffset>
  <bitWidth>4</bitWidth>
  ${i % 2 ? `<enumeratedValues>${list(2, value)}</enumeratedValues>` : '<access>read-only</access>'}
</field>`;

const register = (i) => `<register>
  <name>R${i}</name>
  <description>Control register ${i}</description>
  <addressOffset>0x${(4 * i).toString(16)}</addressOffset>
  <resetValue>0x00000001</resetValue>
  <fields>${list(4, field)}</fields>
</register>`;

const peripheral = (i) => `<peripheral>
  <name>P${i}</name>
  <baseAddress>${0x1000 * i}</baseAddress>
  <registers>${list(32, register).replaceAll('\n', '\n        ')}</registers>
</peripheral>`;

/** An SVD of about that many megabytes. Its registers are P0.R0 and so on. */
const largeSvd = (megabytes) => `<?xml version="1.0" encoding="utf-8"?>
<device><name>LARGE</name><size>32</size>
<peripherals>${list(Math.ceil(15 * megabytes), peripheral)}</peripherals></device>`;

module.exports = { largeSvd };
