import { expect, it } from 'vitest';
import {
  breaksOn,
  idle,
  needs,
  type SimulatedTest,
  sets,
  simulatedProject,
  titlesOf,
} from '../../../support/simulated-project.js';

async function verdictOn(suite: Record<string, SimulatedTest>) {
  const { investigation } = await simulatedProject(suite).investigateFirst();
  return { ...investigation, story: [investigation.diagnosis.verdict, ...titlesOf(investigation.diagnosis.culprits)] };
}

it('finds a polluter, and has run the command', async () => {
  const found = await verdictOn({
    'a/x': idle,
    'a/polluter': sets({ tax: '1' }),
    'b/y': idle,
    'b/victim': breaksOn('tax'),
  });
  expect(found).toMatchObject({
    story: ['polluted', 'polluter'],
    suspects: 3,
    diagnosis: { reproduce: { command: 'runner', native: true } },
  });
});

it('finds the setter that a brittle test lacks', async () => {
  const { story } = await verdictOn({ 'a/victim': needs('user'), 'a/x': idle, 'b/setter': sets({ user: '1' }) });
  expect(story).toEqual(['brittle', 'setter']);
});

it('calls a test broken only after other orders', async () => {
  const { story, ordersTried } = await verdictOn({ 'a/x': idle, 'a/victim': () => 'wrong', 'b/y': idle });
  expect(story).toEqual(['fails-alone']);
  expect([...ordersTried]).toEqual(expect.arrayContaining(['own-file', 'reversed', 'all-others']));
});

it('falls back on ignoring values where each run has new ones', async () => {
  const victim: SimulatedTest = (state, { launch }) => 'tax' in state && `found ${launch} rows`;
  const { story, experiment } = await verdictOn({ 'a/x': idle, 'a/polluter': sets({ tax: '1' }), 'a/victim': victim });
  expect(story).toEqual(['polluted', 'polluter']);
  expect(experiment.method.ignoreValues).toBe(true);
});
