import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Matcher } from '../../../src/ci-input/match.js';

const group = (name: string) =>
  ['test_same', `test_only_in_${name}`].map((title) => ({ file: `test/${name}_test.rb`, name: [name, title] }));

// Old versions of minitest-reporters give every test the class `Minitest::Result`, and no file.
it('places tests of one title by their neighbours, whichever opens its group', () => {
  const groups = ['cart', 'tax', 'stock'].map(group);
  const shuffled = <Item>(items: Item[]) => fc.shuffledSubarray(items, { minLength: items.length });
  const orders = fc.tuple(...groups.map(shuffled)).chain(shuffled);
  fc.assert(
    fc.property(orders, (order) => {
      const mentions = order.flat().map(({ name: [, title = ''] }) => ({
        texts: [`Minitest::Result ${title}`, title],
        title,
      }));
      const matcher = new Matcher(groups.flat(), () => undefined);
      expect(matcher.inOrder(mentions)).toEqual({ tests: order.flat(), missing: [] });
    }),
    { seed: 1 },
  );
});
