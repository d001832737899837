import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { victimsFailingAnyway, victimsOfCause } from '../../../src/search/shared-probes.js';
import { type Behaviour, blameAmongVictims, POLLUTER, polluted, sharedLabOf } from '../../support/simulated-victims.js';

const CAUSE = { verdict: 'polluted', culprits: [POLLUTER] } as const;
const times = (count: number, behaviour: Behaviour): Behaviour[] => Array(count).fill(behaviour);
const broken: Behaviour = () => true;
const passes: Behaviour = () => false;
const cleans: Behaviour = (state) => state.delete('polluter');
const spillsWhenFailing: Behaviour = (state) => state.has('polluter') && Boolean(state.add('spilt'));
const hurtBySpill: Behaviour = (state) => state.has('spilt');

async function fitting(behaviours: Behaviour[], verdict: 'polluted' | 'brittle' = 'polluted') {
  const { lab, cost, victims } = sharedLabOf(behaviours);
  return { ...(await victimsOfCause({ verdict, culprits: [...CAUSE.culprits] }, victims, lab)), ...cost };
}

async function failingAnyway(behaviours: Behaviour[]) {
  const { lab, victims } = sharedLabOf(behaviours);
  return (await victimsFailingAnyway(victims, lab, () => '')).victims;
}

describe('victims that share their probes', () => {
  it('cost eight probes, however many they are', async () => {
    const { victims, probes, evidence } = await fitting(times(300, polluted));
    expect([victims.length, probes]).toEqual([300, 8]);
    expect(evidence).toEqual({ withCulprits: { runs: 4, failed: 4 }, alone: { runs: 4, failed: 0 } });
  });

  it('cost eight as well if they are brittle', async () => {
    const { victims, probes } = await fitting(
      times(5, (state) => !state.has('polluter')),
      'brittle',
    );
    expect([victims.length, probes]).toEqual([5, 8]);
  });

  it('cost one probe if none fits', async () => expect((await fitting(times(9, passes))).probes).toBe(1));

  it('leave out one that only another victim breaks', async () => {
    expect((await fitting([polluted, spillsWhenFailing, hurtBySpill])).victims).toEqual([0, 1]);
  });

  it("do so too where that other one is in the culprit's group, and so runs first either way", async () => {
    const { lab, victims } = sharedLabOf([spillsWhenFailing, hurtBySpill, polluted], '', 1);
    expect((await victimsOfCause({ verdict: 'polluted', culprits: [POLLUTER] }, victims, lab)).victims).toEqual([0, 2]);
  });

  it('mostly stay when the last of them cleans', async () => {
    expect((await fitting([...times(10, polluted), cleans])).victims).toHaveLength(9);
  });

  it('are each broken by the culprit itself, in any mixture with one that spills', () => {
    const others = fc.array(fc.constantFrom(polluted, broken, passes, cleans, hurtBySpill), { maxLength: 8 });
    return fc.assert(
      fc.asyncProperty(others, others, async (before, after) => {
        const behaviours = [...before, spillsWhenFailing, ...after];
        const { victims } = await fitting(behaviours);
        return victims.every((at) => [polluted, cleans, spillsWhenFailing].includes(behaviours[at] as Behaviour));
      }),
      { seed: 3, numRuns: 500 },
    );
  });

  it.each([1, 5])(
    'get an innocent culprit less than once in 100 if flaky, among those of %i causes',
    async (causes) => {
      // A rate of one half is the likeliest to fit by luck.
      expect(await blameAmongVictims(0.5, causes, 2000)).toBeLessThan(0.01);
    },
  );
});

describe('tests that fail with only one another beside them', () => {
  it('are broken, unless one of them is the polluter of the other', async () => {
    const spills: Behaviour = (state) => Boolean(state.add('spilt'));
    expect(await failingAnyway([broken, spills, hurtBySpill, broken, passes])).toEqual([0, 1, 3]);
  });

  it('are not broken if each breaks all the others', async () => {
    const wantsToBeFirst: Behaviour = (state) => state.has('taken') || !state.add('taken');
    for (const count of [3, 5, 30]) expect(await failingAnyway(times(count, wantsToBeFirst))).toEqual([]);
  });
});
