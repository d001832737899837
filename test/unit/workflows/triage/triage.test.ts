import { expect, it } from 'vitest';
import type { Failure } from '../../../../src/model/failure.js';
import type { ServerUse } from '../../../../src/model/server-use.js';
import { targetOf } from '../../../../src/workflows/triage/target.js';
import { triage } from '../../../../src/workflows/triage/triage.js';
import { breaksOn, idle, type SimulatedTest, sets, simulatedProject } from '../../../support/simulated-project.js';

async function triaged(victim: SimulatedTest, { isRefused = false, reset = undefined as string | undefined } = {}) {
  const { tools, runs, firstRun } = simulatedProject(
    { 'a/first': sets({ tax: '1' }), 'a/victim': victim },
    { settings: { reset } },
  );
  const { run, failures } = await firstRun();
  const use = { server: 'postgres://127.0.0.1/shop', entry: 'orders', access: 'commit' } as ServerUse;
  for (const execution of run.history.run.tests) execution.uses = [use];
  Object.assign(tools.servers, { refusalOf: () => isRefused });
  return { ...(await triage(tools, run, failures[0] as Failure, () => {})), runs };
}

it('runs the victim alone, once', async () => {
  const { alone, runs } = await triaged(breaksOn('tax'));
  expect(alone).toBe('passes');
  expect(runs.slice(1).map(({ job }) => job.steps)).toEqual([[{ file: 'a', name: ['victim'] }]]);
});

it('holds back a victim that does not pass and writes to a database that cannot be put back', async () => {
  const broken = () => 'duplicate key';
  expect((await triaged(broken)).alone).toBe('does-not-pass');
  expect((await triaged(broken, { isRefused: true })).alone).toBe('spoils-database');
  expect((await triaged(broken, { isRefused: true, reset: 'make db' })).alone).toBe('does-not-pass');
  expect((await triaged(breaksOn('tax'), { isRefused: true })).alone).toBe('passes');
});

it.each([
  ['before all', 'one'],
  ['after all', 'two'],
])('ends the plans for a failing %s hook with the test that sets it off', async (hook, title) => {
  const { run } = await simulatedProject({ 'a/g/one': idle, 'a/g/two': idle, 'a/h/three': idle }).firstRun();
  const failure: Failure = { kind: 'hook', file: 'a', name: ['g', hook], message: 'no', lane: 'main', at: 9 };
  expect((await targetOf(run, failure)).end).toEqual({ file: 'a', step: { file: 'a', name: ['g', title] } });
});
