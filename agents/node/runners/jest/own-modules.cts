const CORE = ['jest-cli', '@jest/core'];
const RUNNER = [...CORE, 'jest-runner'];
const BABEL = [...CORE, 'jest-config', 'babel-jest', '@babel/core'];

/** What Jest loads, bit by bit, on the way to the first test. Each is found through those before it. */
export const OWN_MODULES = [
  ['jest-cli', 'yargs'],
  ['jest-cli', 'jest-validate'],
  ...['@jest/console', '@jest/reporters', 'jest-haste-map', 'jest-snapshot', 'jest-watcher'].map((name) => [
    ...CORE,
    name,
  ]),
  ...['@jest/transform', 'jest-runtime', 'jest-environment-node', 'source-map-support'].map((name) => [
    ...RUNNER,
    name,
  ]),
  BABEL,
  ['jest-environment-jsdom', 'jsdom'],
];
