import seedrandom from 'seedrandom';
import { expect, it } from 'vitest';
import { loadSuspect } from '../../../../src/model/suspect.js';
import type { ProbeEvidence } from '../../../../src/search/evidence.js';
import type { Outcome } from '../../../../src/search/lab.js';
import type { Trials } from '../../../../src/search/trials.js';
import { WarmMisleads, WarmTrust } from '../../../../src/workflows/lab/warm-trust.js';

const SOME = [loadSuspect('a')];

function trustIn(outcomeOf: (warm: boolean, alone: boolean) => Outcome, traits = {}) {
  const launches: string[] = [];
  const trust = new WarmTrust(async (suspects, warm) => {
    const alone = suspects.length === 0;
    launches.push(warm ? 'warm' : 'cold');
    return { alone, warm, outcome: outcomeOf(warm, alone) } as ProbeEvidence;
  }, traits);
  return { trust, launches };
}

it('starts no new process while all is as expected', async () => {
  const { trust, launches } = trustIn((_, alone) => (alone ? 'passed' : 'failed'));
  for (const suspects of [[], SOME, [], SOME]) await trust.probe(suspects);
  expect(new Set(launches)).toEqual(new Set(['warm']));
});

it('runs the victim alone cold where a fork could not serve the first run', async () => {
  const { trust, launches } = trustIn(() => 'passed', { forks: true });
  for (const suspects of [[], []]) await trust.probe(suspects);
  expect(launches).toEqual(['cold', 'warm']);
});

it('puts an unexpected outcome to a new process once', async () => {
  const { trust, launches } = trustIn((_, alone) => (alone ? 'passed' : 'different'));
  for (const suspects of [[], SOME, SOME]) await trust.probe(suspects);
  expect(launches).toEqual(['warm', 'warm', 'cold', 'warm']);
});

it.each<Outcome>(['failed', 'different', 'unclear'])(
  'does not believe a victim that has only %s in a fork',
  async (outcome) => {
    await expect(
      trustIn((warm) => (warm ? outcome : 'passed'), { forks: true, forked: true }).trust.probe([]),
    ).rejects.toThrow(WarmMisleads);
  },
);

it('does not believe a failure that neither the command nor a new process has', async () => {
  const { trust } = trustIn((warm, alone) => (warm && !alone ? 'failed' : 'passed'), { forked: true });
  for (const suspects of [[], SOME]) await trust.probe(suspects);
  await expect(trust.commandDisagrees(SOME)).rejects.toThrow(WarmMisleads);
  const trials = { smallest: SOME, tally: () => ({ hits: 4, misses: 0 }) } as unknown as Trials;
  await expect(trust.requireFailureWhenCold(trials)).rejects.toThrow(WarmMisleads);
});

it.each([0.1, 0.4, 0.7])('seldom blames the process for a victim that is %s flaky', async (rate) => {
  const random = seedrandom.alea(String(rate));
  let blamed = 0;
  for (let victim = 0; victim < 2000; victim += 1) {
    const { trust } = trustIn(() => (random() < rate ? 'failed' : 'passed'));
    try {
      for (let run = 0; run < 20; run += 1) await trust.probe([]);
    } catch {
      blamed += 1;
    }
  }
  expect(blamed / 2000).toBeLessThan(0.06);
});
