import { expect, it } from 'vitest';
import type { Results } from '../../../src/model/finding.js';
import { bisect } from '../../../src/workflows/bisect.js';
import { diagnose } from '../../../src/workflows/diagnose.js';
import { AroundChanges } from '../../../src/workflows/hunt/around-changes.js';
import {
  breaksOn,
  idle,
  type SimulatedTest,
  sets,
  simulatedProject,
  titlesOf,
} from '../../support/simulated-project.js';

const TWO_POLLUTERS = {
  'old/one': sets({ tax: '1' }),
  'new/two': sets({ tax: '2' }),
  'new/x': idle,
  'old2/three': sets({ tax: '3' }),
  'v/victim': breaksOn('tax'),
};

it('gives what is known of each failure when it is stopped', async () => {
  const suite = { 'a/polluter': sets({ tax: '1' }), 'a/one': breaksOn('tax'), 'a/two': () => 'wrong' };
  const { tools, firstRun } = simulatedProject(suite, {
    stopsAt: (_, events) => events.some(({ type }) => type === 'cause'),
  });
  const { run, failures } = await firstRun();
  const { diagnosed, stopped } = await diagnose(tools, run, failures);
  expect(stopped?.why).toBe('budget');
  expect(diagnosed.map(({ finding }) => finding)).toMatchObject([
    { verdict: 'polluted' },
    { verdict: 'inconclusive', notes: [{ code: 'stopped' }] },
  ]);
});

it('lists every polluter that is enough by itself, and ends when the victim passes', async () => {
  const { tools, firstRun } = simulatedProject(TWO_POLLUTERS, { settings: { all: true } });
  const { run, failures } = await firstRun();
  const [{ finding }] = (await diagnose(tools, run, failures)).diagnosed;
  expect([finding.culprits, ...(finding.otherCulprits ?? [])].flatMap(titlesOf).sort()).toEqual([
    'one',
    'three',
    'two',
  ]);
  expect(finding.notes).toEqual([{ code: 'no-further-polluter', newlyFailing: [] }]);
});

it.each([
  ['old', ['one']],
  ['new', ['two']],
  ['old2', ['three']],
  ['elsewhere', []],
])('looks past the other polluters for one in the changed file %s', async (file, expected) => {
  const { tools, firstRun } = simulatedProject(TWO_POLLUTERS);
  const { run, failures } = await firstRun();
  const { diagnosed } = await diagnose(tools, run, failures, new AroundChanges(tools, new Set([file])));
  expect(diagnosed.flatMap(({ accused }) => titlesOf(accused))).toEqual(expected);
});

async function storiesWhenWarm(polluter: SimulatedTest, victim: SimulatedTest, forks: boolean) {
  const { tools, events } = simulatedProject(
    { 'a/polluter': polluter, 'a/victim': victim },
    { traits: { staysWarm: true, forks } },
  );
  const results: Results = { findings: [], notes: [] };
  await bisect(tools, [{ request: { mode: 'suite', files: [], steps: [] } }], results);
  const restarts = events.filter((event) => event.type === 'notice' && event.code === 'starting-again-cold').length;
  return { verdicts: results.findings.map(({ verdict }) => verdict), restarts };
}

it.each([false, true])('starts again cold where a warm process breaks the victim (forks: %s)', async (forks) => {
  const victim: SimulatedTest = (state, { warm }) => (warm || 'tax' in state) && 'wrong';
  expect(await storiesWhenWarm(sets({ tax: '1' }), victim, forks)).toEqual({ verdicts: ['polluted'], restarts: 1 });
});

it('drops a failure that only forks have', async () => {
  const polluter: SimulatedTest = (state, { warm }) => void (warm && Object.assign(state, { tax: '1' }));
  expect(await storiesWhenWarm(polluter, breaksOn('tax'), true)).toEqual({ verdicts: [], restarts: 1 });
});

it.each<[string, Record<string, SimulatedTest>, string[], boolean]>([
  ['its own file', { 'v/polluter': sets({ tax: '1' }), 'v/victim': breaksOn('tax') }, ['polluted'], false],
  ['another file', { 'b/polluter': sets({ tax: '1' }), 'v/victim': breaksOn('tax') }, ['polluted'], true],
  [
    'another file, and so is its setter',
    {
      'b/setter': sets({ user: '1' }),
      'b/polluter': sets({ tax: '1' }),
      'v/victim': (state) => (state.user ? state.tax && 'taxed' : 'no user'),
    },
    ['polluted'],
    true,
  ],
])(
  'runs the whole suite for a named victim only if it must: the polluter is in %s',
  async (_, suite, verdicts, isWhole) => {
    const { tools, runs } = simulatedProject({ 'a/slow': idle, ...suite });
    const results: Results = { findings: [], notes: [] };
    const request = { mode: 'suite' as const, files: [], steps: [] };
    await bisect(tools, [{ request, ownFiles: ['v'], victims: ({ declared }) => declared.slice(-1) }], results);
    expect(results.findings.map(({ verdict }) => verdict)).toEqual(verdicts);
    expect(runs.some(({ record }) => titlesOf(record.tests).includes('slow'))).toBe(isWhole);
    expect(results.notes).toEqual(isWhole ? [] : [{ code: 'own-file-only' }]);
  },
);
