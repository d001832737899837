import fc from 'fast-check';
import { expect, it } from 'vitest';
import { firstHolding } from '../../../src/search/boundary.js';

it('finds the first position by halving, and tries neither end', async () => {
  const property = fc.asyncProperty(fc.nat(500), fc.nat(500), async (first, after) => {
    const tried: number[] = [];
    const found = await firstHolding(
      -1,
      first + after,
      async (position) => tried.push(position) > 0 && position >= first,
    );
    expect(found).toBe(first);
    expect(tried.length).toBeLessThanOrEqual(Math.ceil(Math.log2(first + after + 1)));
    expect(tried.filter((position) => position < 0 || position >= first + after)).toEqual([]);
  });
  await fc.assert(property, { seed: 1 });
});
