module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.[jt]s$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // temporal-polyfill comes only as ES modules.
  transformIgnorePatterns: ['/node_modules/(?!temporal-)', '/build/'],
  testTimeout: 60_000,
  // Most tests wait for other processes, so two files at once pay even on two cores.
  maxWorkers: 2,
};
