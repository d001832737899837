import { bun } from './bun/index.js';
import { command } from './command/index.js';
import { jasmine } from './jasmine/index.js';
import { jest } from './jest/index.js';
import { minitest } from './minitest/index.js';
import { mocha } from './mocha/index.js';
import { node } from './node/index.js';
import { pytest } from './pytest/index.js';
import { rspec } from './rspec/index.js';
import type { Runner } from './runner.js';
import { vitest } from './vitest/index.js';

/** Where two runners are equally likely, the earlier one is taken. */
export const runners: Runner[] = [
  // One on each line.
  vitest,
  jest,
  mocha,
  jasmine,
  node,
  bun,
  rspec,
  minitest,
  pytest,
  command,
];
