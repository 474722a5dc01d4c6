process.env.PIOCTL_CACHE = 'none';

// Tests are plain JavaScript against dist/, so a guest can run the same files as the host.
const RIGS = ['board', 'kernel', 'nios', 'package', 'release', 'remote', 'rtl', 'ui', 'windows'];

/** These need pipes, /proc, signals, links or a C compiler with Linux's headers. */
const LINUX_ONLY = [
  'abi',
  'addon',
  'bench-tools',
  'bursts',
  'define',
  'disk',
  'export',
  'i2c',
  'images',
  'map-cache',
  'monitor',
  'open',
  'roots',
  'scripts',
  'shell',
  'spi-abi',
];

const project = (displayName, folder, ignored = []) => ({
  displayName,
  roots: [`<rootDir>/test/${folder}`],
  testRegex: '\\.test\\.js$',
  testPathIgnorePatterns: ignored,
  transform: {},
});

module.exports = {
  testTimeout: 300_000,
  projects: [
    project('unit', '', [
      ...RIGS.map((rig) => `/test/${rig}/`),
      ...(process.platform === 'linux' ? [] : LINUX_ONLY.map((name) => `/${name}.test.js`)),
    ]),
    ...RIGS.map((rig) => project(rig, rig)),
  ],
};
