import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runCell, simulate } from '../../support/simulated-suite.js';

const settings = { seed: 45514, numRuns: 150 };

/** A suite in which a few tests have roles, and a pattern over the roles that ran says whether the victim fails. */
const suites = fc.record({
  fault: fc.constantFrom<[string, RegExp]>(
    ['A', /A/],
    ['AB', /A.*B/],
    ['ABCD', /A.*B.*C.*D/],
    ['AAA', /A/],
    ['ACACA', /A[^C]*$/],
    ['AGCB', /A([^C]*|.*G.*)B/],
    ['AAAAAAAA', /(A.*){5}/],
    ['AAAAA', /^(AA)*A$/],
  ),
  places: fc.uniqueArray(fc.nat(119), { minLength: 8, maxLength: 8 }),
  testMs: fc.constantFrom(0, 20, 500),
  sensor: fc.boolean(),
  jobs: fc.constantFrom(1, 3),
});

async function expectMinimal(fails: (ran: number[]) => boolean, suite: { size: number }) {
  const { verdict, positions } = await simulate({ ...suite, failureRate: (ran) => Number(fails(ran)) });
  expect(verdict).toBe('polluted');
  expect(fails(positions)).toBe(true);
  expect(positions).toEqual([...positions].sort((left, right) => left - right));
  for (const dropped of positions) expect(fails(positions.filter((at) => at !== dropped))).toBe(false);
}

describe('the diagnosis of a steady failure', () => {
  it('reproduces, is 1-minimal and keeps the order, with cleaners, guards and thresholds', () =>
    fc.assert(
      fc.asyncProperty(suites, ({ fault: [layout, pattern], places, ...suite }) => {
        const roles = new Map(
          places
            .slice(0, layout.length)
            .sort((a, b) => a - b)
            .map((at, turn) => [at, layout[turn]]),
        );
        return expectMinimal((ran) => pattern.test(ran.map((at) => roles.get(at) ?? '').join('')), {
          ...suite,
          size: 120,
        });
      }),
      settings,
    ));

  it('does the same for any function of the subset at all', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.boolean(), { minLength: 64, maxLength: 64 }), (table) => {
        const fails = (ran: number[]) =>
          ran.length === 6 || (ran.length > 0 && table[ran.reduce((bits, at) => bits | (1 << at), 0)] === true);
        return expectMinimal(fails, { size: 6 });
      }),
      settings,
    ));

  it('finds the setters of a brittle test among later tests', async () => {
    const failureRate = (ran: number[]) => Number(!(ran.includes(70) && ran.includes(90)));
    expect(await simulate({ size: 100, later: 50, failureRate })).toMatchObject({
      verdict: 'brittle',
      positions: [70, 90],
    });
  });

  it('accuses nobody of a test that always fails', async () => {
    expect(await simulate({ size: 100, failureRate: () => 1 })).toMatchObject({ verdict: 'fails-alone', culprits: [] });
  });

  it('accuses nobody when the victim starts to fail for good, at any probe', async () => {
    for (let healthy = 1; healthy < 15; healthy += 1) {
      let probes = 0;
      const { culprits } = await simulate({ size: 2, failureRate: () => Number(++probes > healthy) });
      expect(culprits).toEqual([]);
    }
  });

  it.each([
    [1, 20],
    [2, 35],
    [3, 48],
  ])('finds %i of 950 in at most %i probes', async (polluters, most) => {
    const { exact, probes } = await runCell({ polluters, works: 1, flaky: 0 }, 21, { size: 950 });
    expect(exact).toBe(1);
    expect(probes).toBeLessThanOrEqual(most);
  });
});

describe('the diagnosis under noise', () => {
  it.each([0.4, 0.5])('blames a guess less than once in 100 runs of a victim that is %d flaky', async (flaky) => {
    const { innocent } = await runCell({ polluters: 0, works: 1, flaky }, 3000, { size: 10, guessed: 3 });
    expect(innocent).toBeLessThan(0.01);
  });

  it.each([0.05, 0.1, 0.25, 0.5, 0.8, 0.95])(
    'blames an innocent less than once in 100 runs of a victim that is %d flaky, and never chases luck for long',
    async (flaky) => {
      const { innocent, mostProbes } = await runCell({ polluters: 0, works: 1, flaky }, 1000, { size: 40 });
      expect(innocent).toBeLessThan(0.01);
      expect(mostProbes).toBeLessThan(1000);
    },
  );

  it.each(
    [1, 2]
      .flatMap((polluters) => [0.3, 0.5, 0.8].map((works) => ({ polluters, works, flaky: 0 })))
      .concat({ polluters: 1, works: 1, flaky: 0.1 }),
  )('finds $polluters that work $works of the time, on a victim that is $flaky flaky', async (cell) => {
    expect((await runCell(cell, 100, { size: 40 })).exact).toBeGreaterThanOrEqual(0.95);
  });
});
