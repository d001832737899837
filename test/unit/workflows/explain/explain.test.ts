import { expect, it, vi } from 'vitest';
import { Stopped } from '../../../../src/model/stopped.js';
import { explain } from '../../../../src/workflows/explain/explain.js';
import { all, breaksOn, type SimulatedTest, sets, simulatedProject } from '../../../support/simulated-project.js';

async function explained(suite: Record<string, SimulatedTest>, far?: string[]) {
  const { tools, runs, investigateFirst } = simulatedProject(suite, { far });
  const { investigation, others } = await investigateFirst();
  const explanations = await all(explain(tools, investigation, others, new Map()));
  return { explanations, inspections: runs.filter(({ job }) => job.inspect) };
}

it('proves the one change that matters, and gives it as data', async () => {
  const { explanations } = await explained({
    'a/polluter': sets({ noise: '1', tax: '19' }),
    'a/victim': breaksOn('tax'),
  });
  expect(explanations.flatMap(({ leaks }) => [...leaks.values()])).toMatchObject([
    [{ id: 'tax', kind: 'global', path: 'tax', after: "'19'", proven: true, writtenAt: { file: 'a', line: 7 } }],
  ]);
});

it('looks again for the victims that the first leak does not cure', async () => {
  const { explanations } = await explained({
    'a/polluter': sets({ tax: '1', user: '1' }),
    'a/first': breaksOn('tax'),
    'a/same': breaksOn('tax'),
    'a/other': breaksOn('user'),
  });
  const stories = explanations.map(({ leaks }) => [...leaks.values()].map(([leak]) => `${leak?.path} ${leak?.proven}`));
  expect(stories).toEqual([['tax true', 'tax true', 'tax false'], ['user true']]);
});

it.each([
  ['near', ['noise'], ['survey', 'look', 'undo', 'trace']],
  ['far', ['tax'], ['survey', 'look', 'look', 'undo', 'undo', 'trace']],
])('makes the whole look only if the near one does not cure: a leak that is %s', async (_, far, tasks) => {
  const suite = { 'a/polluter': sets({ noise: '1', tax: '19' }), 'a/victim': breaksOn('tax') };
  const { explanations, inspections } = await explained(suite, far);

  expect(explanations.flatMap(({ leaks }) => [...leaks.values()])).toMatchObject([[{ id: 'tax', proven: true }]]);
  expect(inspections.map(({ job }) => job.inspect?.task)).toEqual(tasks);
  expect(inspections.map(({ journalled }) => journalled)).not.toContain(undefined);
});

it('does not call the end of a near look a limit', async () => {
  const polluter: SimulatedTest = (state) => void Object.defineProperty(state, 'hidden', { value: '1' });
  const { explanations } = await explained({ 'a/polluter': polluter, 'a/victim': breaksOn('hidden') }, []);
  expect(explanations[0]?.notes).toMatchObject([{ code: 'leak-not-found' }]);
});

const SECRET = 'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3';

it('journals each of its probes, with secrets masked', async () => {
  const { inspections } = await explained({
    'a/polluter': sets({ apiToken: SECRET }),
    'a/victim': breaksOn('apiToken'),
  });
  const journalled = inspections.map((run) => run.journalled);
  expect(journalled).not.toContain(undefined);
  expect(JSON.stringify(journalled)).toContain('[masked]');
  expect(JSON.stringify(journalled)).not.toContain(SECRET);
});

it('keeps out of the journal a look from which the report has to learn a secret', async () => {
  const victim: SimulatedTest = ({ apiToken }) => apiToken && `got ${apiToken}`;
  const { explanations, inspections } = await explained({
    'a/polluter': sets({ apiToken: SECRET }),
    'a/victim': victim,
  });
  expect(explanations[0]?.secrets).toContain(SECRET);
  expect(inspections.filter(({ journalled }) => journalled).map(({ job }) => job.inspect?.task)).toEqual(['survey']);
});

it('keeps out of the journal a look that shows a value of the environment', async () => {
  vi.stubEnv('SHOP_OWNER', 'canary-value');
  const suite = { 'a/polluter': sets({ saved: 'canary-value', tax: '1' }), 'a/victim': breaksOn('tax') };
  const { inspections } = await explained(suite).finally(vi.unstubAllEnvs);
  expect(JSON.stringify(inspections.map(({ record }) => record))).toContain('canary');
  expect(JSON.stringify(inspections.map(({ journalled }) => journalled))).not.toContain('canary');
});

it('says that it was stopped before it passes that on', async () => {
  const suite = { 'a/polluter': sets({ tax: '1' }), 'a/victim': breaksOn('tax') };
  const { tools, investigateFirst } = simulatedProject(suite, { stopsAt: ({ inspect }) => inspect?.task === 'look' });
  const explanations = explain(tools, (await investigateFirst()).investigation, [], new Map())[Symbol.asyncIterator]();
  expect((await explanations.next()).value.notes).toEqual([
    { code: 'looking-stopped', why: 'budget', isProven: false },
  ]);
  await expect(explanations.next()).rejects.toThrow(Stopped);
});
