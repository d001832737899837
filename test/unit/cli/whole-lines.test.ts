import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WholeLines } from '../../../src/cli/whole-lines.js';

it('passes on the same lines, wherever the chunks end', () =>
  fc.assert(
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(...':#a\n') })), (chunks) => {
      const written: string[] = [];
      const lines = new WholeLines((text) => written.push(text));
      for (const chunk of [...chunks, '\n']) lines.add(chunk);
      expect(written.join('')).toBe(`${chunks.join('')}\n`);
      expect(written.filter((text) => !text.endsWith('\n'))).toEqual([]);
    }),
    { seed: 5 },
  ));

it('shows and ends a line that stays open', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const write = vi.fn();
  new WholeLines(write).add('..:');
  vi.runAllTimers();
  expect(write.mock.calls).toEqual([['..:\n']]);
});
