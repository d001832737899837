import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Change } from '../../../src/protocol/job.cjs';
import { type LeakLab, searchLeak } from '../../../src/search/leak-search.js';

const changesOf = (count: number): Change[] =>
  Array.from({ length: count }, (_, at) => ({
    id: `${at}`,
    holder: `${at >> 2}`,
    kind: 'export',
    label: `${at}`,
    distance: at < count / 4 ? 0 : 1,
  }));

function labOf(cures: (ids: string[]) => boolean, most = Infinity, anyway: string[] = []) {
  const lab = {
    probes: 0,
    hasProbes: () => lab.probes < most,
    async cure(set: Change[]) {
      lab.probes += 1;
      return cures(set.map(({ id }) => id)) ? set : undefined;
    },
    withoutVictimsOwn: async (set: Change[]) => set.filter(({ id }) => !anyway.includes(id)),
  } satisfies LeakLab & { probes: number };
  return lab;
}

const planted = fc
  .integer({ min: 1, max: 300 })
  .chain((count) => fc.tuple(fc.constant(count), fc.uniqueArray(fc.nat(count - 1), { minLength: 1, maxLength: 3 })));

it('finds exactly the changes that are needed, one of 300 within 14 probes', async () => {
  const holds = fc.asyncProperty(planted, async ([count, needed]) => {
    const changes = changesOf(count);
    const lab = labOf((ids) => needed.every((one) => ids.includes(`${one}`)));
    const found = await searchLeak(changes, { undone: changes, cured: true }, lab);

    expect(found?.changes.map(({ id }) => Number(id))).toEqual(needed.toSorted((left, right) => left - right));
    if (needed.length === 1) expect(lab.probes).toBeLessThanOrEqual(14);
  });
  await fc.assert(holds, { seed: 14 });
});

it('gives a set that has cured when the probes run out, and says that it may not be the smallest', async () => {
  const changes = changesOf(200);
  const lab = labOf((ids) => ids.includes('150'), 4);
  const found = await searchLeak(changes, { undone: changes, cured: true }, lab);

  expect([lab.probes, found?.minimal, found?.changes.includes(changes[150] as Change)]).toEqual([4, false, true]);
});

it('finds the leak where undoing what the victim sets up anyway breaks it', async () => {
  const changes = changesOf(20);
  const lab = labOf((ids) => ids.includes('12') && !ids.includes('17'), Infinity, ['17']);

  expect(await searchLeak(changes, { undone: changes, cured: false }, lab)).toEqual({
    changes: [changes[12]],
    whole: new Set(),
    minimal: true,
  });
});

it.each([
  [26, ['all'], 26, 3],
  [1, [], 1, 10],
])('shrinks an object of which %i changes are needed', async (count, whole, left, probes) => {
  const changes = changesOf(26).map((change) => ({ ...change, holder: 'all', distance: 0 as const }));
  const lab = labOf((ids) => changes.slice(-count).every(({ id }) => ids.includes(id)));
  const found = await searchLeak(changes, { undone: changes, cured: true }, lab);

  expect([[...(found?.whole ?? [])], found?.changes.length]).toEqual([whole, left]);
  expect(lab.probes).toBeLessThanOrEqual(probes);
});

it('names nothing where no undoing cures', async () => {
  const changes = changesOf(20);

  expect(
    await searchLeak(
      changes,
      { undone: changes, cured: false },
      labOf(() => false),
    ),
  ).toBeUndefined();
});

it('searches the parts of a set whose undoing gives another failure', async () => {
  const changes = changesOf(16).map((change) => ({ ...change, distance: 1 as const }));
  const has = (set: Change[], id: string) => set.some((change) => change.id === id);
  const lab: LeakLab = {
    ...labOf(() => false),
    cure: async (set) => (has(set, '14') ? 'disturbs' : has(set, '9') ? set : undefined),
  };

  const found = await searchLeak(changes, { undone: changes, cured: false, disturbs: true }, lab);
  expect(found?.changes).toEqual([changes[9]]);
});
