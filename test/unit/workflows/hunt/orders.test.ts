import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Suspect, testSuspect } from '../../../../src/model/suspect.js';
import { Coverage } from '../../../../src/workflows/hunt/coverage.js';
import { fixedOrders, huntOrders } from '../../../../src/workflows/hunt/orders.js';
import { testAt } from '../../../support/runs.js';

const suiteOf = (sizes: number[]) =>
  sizes.flatMap((size, file) => Array.from({ length: size }, (_, at) => testSuspect(testAt(`f${file}/group/t${at}`))));
const suites = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 5 }).map(suiteOf);
const filesInTurn = (tests: Suspect[]) => tests.map(({ file }) => file).filter((file, at, all) => file !== all[at - 1]);

describe('the orders of a hunt', () => {
  it('put each test before each other within the first two', () =>
    fc.assert(
      fc.property(suites, (tests) => {
        const coverage = new Coverage([tests]);
        const shares = fixedOrders({ tests, sharesMemory: true })
          .slice(0, 2)
          .map((order) => {
            coverage.add(order.tests);
            return coverage.share;
          });
        expect(shares).toEqual([tests.length > 1 ? 0.5 : 1, 1]);
      }),
      { seed: 45514 },
    ));

  it('keep each file together and each test once, and are the same on every machine', () =>
    fc.assert(
      fc.property(suites, (tests) => {
        const orders = [...huntOrders({ tests, sharesMemory: false }, 4)];
        expect(orders).toEqual([...huntOrders({ tests, sharesMemory: false }, 4)]);
        for (const order of orders) {
          expect([order.tests.length, new Set(order.tests).size]).toEqual([tests.length, tests.length]);
          expect(filesInTurn(order.tests).sort()).toEqual(filesInTurn(tests));
        }
      }),
      { seed: 45514 },
    ));

  it('end by themselves once no shuffle brings a new neighbour', () => {
    expect([...huntOrders({ tests: suiteOf([2]), sharesMemory: true }, Infinity)]).toHaveLength(3);
  });

  it('do not count tests of isolated files as neighbours', () => {
    expect([...huntOrders({ tests: suiteOf(Array(30).fill(2)), sharesMemory: false }, Infinity)]).toHaveLength(3);
  });

  it('run a changed file last, first and alone', () => {
    const orders = fixedOrders({ tests: suiteOf([1, 1, 1]), sharesMemory: true, focus: new Set(['f1']) });
    expect(orders.map(({ tests }) => filesInTurn(tests).join())).toEqual(['f2,f0,f1', 'f1,f0,f2', 'f1,f0,f2', 'f1']);
  });
});
