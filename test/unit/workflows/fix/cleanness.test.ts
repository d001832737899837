import { expect, it } from 'vitest';
import { isStillChanged, lostToPatch } from '../../../../src/workflows/fix/cleanness.js';

const change = (label: string, before?: string, after?: string) => ({
  kind: 'variable',
  label,
  before,
  after,
  isReplaced: before === after,
});
const LIST = change('shop.items in a.js', '[]', '[1]');
const LAZY = change('toasts in pkg', undefined, '{list: [{id: 1}]}');

it.each([
  ['nothing has changed', LIST, [], false],
  ['only other state has', LIST, [change('shop.name in a.js', 'a', 'b')], false],
  ['it is changed as before', LIST, [LIST], true],
  ['it is changed in another way', change('count', '100', '110'), [change('count', '100', '101')], true],
  ['a new object like the old has taken its place', LIST, [LIST, change('shop.items in a.js', '[]', '[]')], false],
  ['its owner has been made anew', LIST, [LIST, change('shop in a.js', '{}', '{}')], false],
  ['something of a like name has been made anew', LIST, [LIST, change('sho in a.js', '{}', '{}')], true],
  ['what was made on first use is empty', LAZY, [change('toasts in pkg', undefined, '{list: []}')], false],
  ['that holds another entry', LAZY, [change('toasts in pkg', undefined, '{list: [{id: 2}]}')], true],
  ['a function that reads the same is still another', change('f', 'F', 'F'), [change('f', 'F', 'F')], true],
  [
    'a mock is about to be taken back',
    change('vi.mock of a.js'),
    [change('vi.mock of a.js', undefined, 'on'), change('vi.doUnmock of a')],
    false,
  ],
])('a leak where %s', (_, leak, seen, isChanged) => {
  expect(isStillChanged(leak, seen, false)).toBe(isChanged);
});

it('takes a default that has been read and put back for the old state', () => {
  const leak = change('@locale', undefined, ':de');
  expect([':en', ':de'].map((now) => isStillChanged(leak, [{ ...leak, after: now }], true))).toEqual([false, true]);
});

it('tells what a reset has taken along from what the culprit changes anyway', () => {
  const seen = [change('shop.items in a.js', '[0]', '[]'), change('plugins', '[1]', '[]'), change('log', '[]', '[1]')];
  expect(
    lostToPatch(
      [LIST],
      seen.map((one) => ({ ...one, distance: 0 })),
    ).map(({ label }) => label),
  ).toEqual(['plugins']);
});
