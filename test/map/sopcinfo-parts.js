// Pieces of a .sopcinfo file.
const parameters = (values) =>
  Object.entries(values)
    .map(([name, value]) => `<parameter name="${name}"><value>${value}</value></parameter>`)
    .join('');
const unit = (name, kind, inside = '') =>
  `<module name="${name}" kind="${kind}" path="${name}">${inside}</module>`;
const port = (name, kind, inside = '') =>
  `<interface name="${name}" kind="avalon_${kind}">${inside}</interface>`;
const reaches = (name, address, slave = 's1', span = 16) =>
  `<memoryBlock><moduleName>${name}</moduleName><slaveName>${slave}</slaveName><baseAddress>${address}</baseAddress><span>${span}</span></memoryBlock>`;
const connect = (start, end, baseAddress) =>
  `<connection start="${start}" end="${end}">${parameters({ baseAddress })}</connection>`;
const pio = (options) =>
  unit(
    'io',
    'altera_avalon_pio',
    parameters({ width: 8, direction: 'Output', ...options }) +
      port('s1', 'slave', parameters({ addressSpan: 4, addressAlignment: 'NATIVE' })),
  );
const nios = (name, inside) => unit(name, 'altera_nios2', port('data_master', 'master', inside));
const macros = (values) =>
  Object.entries(values)
    .map(
      ([name, value]) =>
        `<assignment><name>embeddedsw.${name}</name><value>${value}</value></assignment>`,
    )
    .join('');
const design = (parts) => `<EnsembleReport>${parts.join('\n')}</EnsembleReport>`;

module.exports = { connect, design, macros, nios, parameters, pio, port, reaches, unit };
