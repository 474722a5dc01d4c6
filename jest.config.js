// Tests are plain JavaScript against dist/, so a guest can run the same files as the host.
const project = (displayName, folders) => ({
  displayName,
  testMatch: [`<rootDir>/test/${folders}/**/*.test.js`],
  transform: {},
});

module.exports = {
  testTimeout: 300_000,
  projects: [
    project('unit', '!(board|kernel)'),
    project('board', 'board'),
    project('kernel', 'kernel'),
  ],
};
