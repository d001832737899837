import { describe, expect, it } from 'vitest';
import { identify, select } from '../../../../agents/node/core/catalogue.cjs';

const entries = identify([
  { node: 'first', file: 'a.js', name: ['adds'], line: 1 },
  { node: 'second', file: 'a.js', name: ['adds'], line: 2 },
  { node: 'timed', file: 'a.js', name: ['at 12:01'], line: 3 },
  { node: 'other', file: 'b.js', name: ['adds'], line: 1, skipped: true },
]);

describe('identify', () => {
  it('counts namesakes and positions within each file', () => {
    expect(entries.map(({ test }) => [test.nth, test.index])).toEqual([
      [undefined, 0],
      [1, 1],
      [undefined, 2],
      [undefined, 0],
    ]);
  });

  it("keeps the runner's object and the skip out of the id", () => {
    expect(entries[3]).toEqual({
      node: 'other',
      skipped: true,
      test: { file: 'b.js', name: ['adds'], line: 1, index: 0 },
    });
  });
});

describe('select', () => {
  it('follows the steps, with their repeats and their hooksOnly', () => {
    const adds = { file: 'a.js', name: ['adds'] };
    const chosen = select(entries, [{ ...adds, nth: 1 }, { ...adds, hooksOnly: true }, adds]);

    expect(chosen.map(({ node, hooksOnly }) => [node, hooksOnly])).toEqual([
      ['second', undefined],
      ['first', true],
      ['first', undefined],
    ]);
  });

  it('finds a test whose name has changed by its position, and reports the planned name', () => {
    expect(select(entries, [{ file: 'a.js', name: ['at 12:00'], index: 2, line: 3 }])).toMatchObject([
      { node: 'timed', test: { name: ['at 12:00'], renamed: true } },
    ]);
  });

  it.each([
    ['another file', { file: 'c.js', name: ['adds'], index: 0 }],
    ['another project', { project: 'web', file: 'a.js', name: ['adds'], index: 0 }],
    ['an unknown name and no position', { file: 'a.js', name: ['gone'] }],
    ['an unknown name and another line', { file: 'a.js', name: ['gone'], index: 2, line: 9 }],
  ])('ignores a step with %s', (_case, step) => {
    expect(select(entries, [step])).toEqual([]);
  });
});
