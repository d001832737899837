import { minitest } from './minitest/index.js';
import { mocha } from './mocha/index.js';
import { rspec } from './rspec/index.js';
import type { Runner } from './runner.js';

/** Where two runners are equally likely, the earlier one is taken. */
export const runners: Runner[] = [
  // One on each line.
  mocha,
  rspec,
  minitest,
];
