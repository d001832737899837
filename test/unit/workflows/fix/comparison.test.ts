import { expect, it } from 'vitest';
import type { RunRecord } from '../../../../src/model/run.js';
import { Comparison } from '../../../../src/workflows/fix/comparison.js';

/** A test for each letter: a capital fails, and `-` is skipped. */
function runOf(letters: string) {
  const tests = [...letters].map((letter, at) => ({
    test: { file: 'a.js', name: [letter.toLowerCase()] },
    status: letter === '-' ? 'skipped' : letter < 'a' ? 'failed' : 'passed',
    lane: '1',
    at,
  }));
  return { ready: true, tests, errors: [], loads: [], declared: [], exit: { code: 0 } } as unknown as RunRecord;
}

it.each([
  ['abc', 'abC', undefined, 1],
  ['Abc', 'AbC', undefined, 2],
  ['aBc', 'abC', 'breaks', 2],
  ['ab-', 'abC', 'fewer-tests', 2],
])('%s with the patch and %s without it is %s, after %i runs', async (patched, unpatched, flaw, runs) => {
  let count = 0;
  const comparison = new Comparison(async (patch) => {
    count += 1;
    return runOf(patch ? patched : unpatched);
  }, 3);
  await comparison.with({ 'a.js': '' });
  expect([(await comparison.with({ 'a.js': '' })).flaw?.what, count]).toEqual([flaw, runs]);
});
