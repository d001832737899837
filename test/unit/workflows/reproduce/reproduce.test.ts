import { expect, it } from 'vitest';
import { type Recipe, reproduce } from '../../../../src/workflows/reproduce/reproduce.js';
import { testAt } from '../../../support/runs.js';
import { breaksOn, idle, needs, sets, simulatedProject, titlesOf } from '../../../support/simulated-project.js';

const suite: Recipe = { request: { mode: 'suite', files: [], steps: [] } };
const naming = (path: string, tries?: number): Recipe => ({ ...suite, tries, victims: () => [testAt(path)] });

it('gives every failure of one run, or only the named one', async () => {
  const tests = { 'a/polluter': sets({ tax: '1' }), 'a/one': breaksOn('tax'), 'a/two': breaksOn('tax') };
  const { tools, runs } = simulatedProject(tests);
  expect(titlesOf((await reproduce(tools, suite)).failures)).toEqual(['one', 'two']);
  expect(titlesOf((await reproduce(tools, naming('a/two'))).failures)).toEqual(['two']);
  expect(runs).toHaveLength(2);
});

it('runs the suite again until a named victim fails', async () => {
  const { tools, runs } = simulatedProject({ 'a/victim': (_, { launch }) => launch === 4 && 'late' });
  expect((await reproduce(tools, naming('a/victim'))).failures).toMatchObject([{ message: 'late' }]);
  expect(runs.map(({ job }) => job.mode)).toEqual(['suite', 'plan', 'suite', 'suite']);
});

it('says how often a victim that never fails has passed', async () => {
  const { notFailed } = await reproduce(simulatedProject({ 'a/victim': idle }).tools, naming('a/victim', 3));
  expect(notFailed).toMatchObject([{ note: { code: 'passed-in-order', runs: 3 } }]);
});

it('takes a victim that passes in the suite and fails alone', async () => {
  const { tools } = simulatedProject({ 'a/setter': sets({ user: '1' }), 'a/victim': needs('user') });
  expect(await reproduce(tools, naming('a/victim'))).toMatchObject({
    failures: [],
    failuresAlone: [{ message: 'user is missing' }],
    notes: [{ code: 'fails-only-alone' }],
  });
});

it('lets only a new process say that nothing fails', async () => {
  const traits = { staysWarm: true, forks: true };
  const { tools, runs } = simulatedProject({ 'a/victim': (_, { warm }) => !warm && 'cold' }, { traits });
  expect((await reproduce(tools, suite)).failures).toHaveLength(1);
  expect(runs.map(({ record }) => record.warm)).toEqual([true, false]);
});
