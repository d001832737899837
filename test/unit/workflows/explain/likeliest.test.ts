import { expect, it } from 'vitest';
import type { SeenChange } from '../../../../src/model/leak.js';
import { likeliestFirst } from '../../../../src/workflows/explain/likeliest.js';

const change = (label: string, distance: 0 | 1): SeenChange => ({
  id: label,
  holder: label,
  kind: 'variable',
  label,
  distance,
});

it.each([
  [['unread'], ['state.unread', 'count', 'lanes']],
  [
    ['unread', 'count'],
    ['count', 'state.unread', 'lanes'],
  ],
  [[], ['count', 'lanes', 'state.unread']],
])("tries a package's change first only if the tests name it and nothing nearer: %j", (words, order) => {
  const changes = [change('lanes', 1), change('state.unread', 1), change('count', 0)];
  expect(likeliestFirst(changes, new Set(words), '').map(({ label }) => label)).toEqual(order);
});
