/** The parts of a session that not every command needs. Each loads on first use. */

export const demo = (): typeof import('../../map/demo-map.js') =>
  require('../../map/demo-map.js') as typeof import('../../map/demo-map.js');

export const outputFile = (): typeof import('../../output-file.js') =>
  require('../../output-file.js') as typeof import('../../output-file.js');

export const loader = (): typeof import('../../map/import/load.js') =>
  require('../../map/import/load.js') as typeof import('../../map/import/load.js');
