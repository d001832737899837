import { describe, expect, it } from 'vitest';
import { type Suspect, testSuspect } from '../../../../src/model/suspect.js';
import { guessesFromChanges } from '../../../../src/workflows/isolate/guesses.js';

function suite(changes: Record<number, string>): Suspect[] {
  return Array.from({ length: 100 }, (_, at) => ({
    ...testSuspect({ file: 'shop_test.rb', name: [`test_${at}`] }),
    changed: changes[at] ? [changes[at]] : undefined,
  }));
}
const nothing = () => new Set<string>();

describe('guesses from the changes of the first run', () => {
  it('start with the test whose change the victim names', () => {
    const suspects = suite({ 10: '$discount', 50: '$logger', 90: '$cache' });
    expect(guessesFromChanges(suspects, new Set(['discount']), nothing)).toEqual([
      [suspects[10]],
      [suspects[10], suspects[50], suspects[90]],
    ]);
  });

  it('start, among tests that share a change, with the one whose source names it', () => {
    const suspects = suite({ 10: '$discount', 11: '$discount', 12: '$discount', 13: '$discount' });
    const source = (suspect: Suspect) => new Set(suspect === suspects[11] ? ['discount'] : ['total']);
    expect(guessesFromChanges(suspects, new Set(), source)[0]).toEqual([suspects[11]]);
  });
});
