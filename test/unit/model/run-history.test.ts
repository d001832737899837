import { expect, it } from 'vitest';
import { failuresOf } from '../../../src/model/failure.js';
import type { RunRecord } from '../../../src/model/run.js';
import { RunHistory } from '../../../src/model/run-history.js';
import { runOf, testAt } from '../../support/runs.js';

function suspectSets(run: RunRecord) {
  return failuresOf(run)
    .flatMap((failure) => new RunHistory(run).suspectSets(failure, testAt('b/victim')))
    .map((set) => set.map((suspect) => (suspect.kind === 'load' ? suspect.file : suspect.test.name.join())));
}

it('suspects the tests before the victim, and the files that were only loaded by then', () => {
  expect(suspectSets(runOf('a', 'b', 'c', 'a/first', '!b/victim', 'c/late'))).toEqual([['c', 'first']]);
});

it('suspects other lanes only in a second, wider set', () => {
  const run = runOf('a', 'a/elsewhere', 'b', 'b/beside', '!b/victim');
  for (const moment of [run.loads[0], run.tests[0]]) Object.assign(moment ?? {}, { lane: 'other' });
  expect(suspectSets(run)).toEqual([['beside'], ['elsewhere', 'beside']]);
});
