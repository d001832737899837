import { expect, it } from 'vitest';
import { share } from '../../../../src/workflows/share/share.js';
import {
  all,
  breaksOn,
  type SimulatedTest,
  sets,
  simulatedProject,
  titlesOf,
} from '../../../support/simulated-project.js';

async function shared(suite: Record<string, SimulatedTest>) {
  const { tools, runs, investigateFirst } = simulatedProject(suite);
  const { investigation, waiting } = await investigateFirst();
  const before = runs.length;
  const groups = await all(share(tools, investigation, waiting));
  return { groups, victims: groups.flatMap(({ victims }) => titlesOf(victims)), probes: runs.length - before };
}

const many = (count: number, test: SimulatedTest) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`b/victim ${at}`, test]));

it('gives the verdict to the victims of the same polluter, and to no other', async () => {
  const { victims } = await shared({
    'a/taxes': sets({ tax: '1' }),
    'a/logs in': sets({ user: '1' }),
    'b/first': breaksOn('tax'),
    'b/same': breaksOn('tax'),
    'b/other cause': breaksOn('user'),
    'b/broken': () => 'wrong',
  });
  expect(victims).toEqual(['same']);
});

it('takes as many probes for fifty victims as for three', async () => {
  const [few, fifty] = await Promise.all(
    [3, 50].map((count) => shared({ 'a/polluter': sets({ tax: '1' }), ...many(count, breaksOn('tax')) })),
  );
  expect(fifty?.victims).toHaveLength(49);
  expect(fifty?.probes).toBe(few?.probes);
});

it('notes the victims whose values differ', async () => {
  const counts: SimulatedTest = (state, { launch }) => 'tax' in state && `found ${launch}`;
  const { groups } = await shared({ 'a/polluter': sets({ tax: '1' }), 'b/first': breaksOn('tax'), 'b/counts': counts });
  expect(groups.flatMap(({ otherValues }) => titlesOf([...otherValues]))).toEqual(['counts']);
});

it('calls tests broken together, but not one that another order mends', async () => {
  const { groups, victims } = await shared({
    ...many(3, () => 'wrong'),
    'b/brittle': (state) => !state.user && 'no user',
    'c/setter': sets({ user: '1' }),
  });
  expect(victims).toEqual(['victim 1', 'victim 2']);
  expect(groups[0]?.ordersTried).toContain('reversed');
});
