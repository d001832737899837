import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type AttemptSummary, gotStuck, nextFallback } from '../../../src/search/fallbacks.js';
import type { Outcome } from '../../../src/search/lab.js';

const OUTCOMES: Record<string, Outcome> = { p: 'passed', f: 'failed' };

/** `alone` spells the outcomes of the runs alone: p for a pass, f for a failure. */
function attempt(end: AttemptSummary['end'], alone: string, rest: Partial<AttemptSummary> = {}): AttemptSummary {
  return {
    end,
    alone: [...alone].map((letter) => OUTCOMES[letter] ?? 'unclear'),
    sawOtherValues: false,
    usedShortcuts: false,
    ...rest,
  };
}
const restored = { fallback: 'restore-stores', continues: true } as const;

describe('the next fallback', () => {
  it.each<[string, AttemptSummary[], string | undefined]>([
    ['a firm verdict', [attempt('polluted', 'pppp', { usedShortcuts: true, sawOtherValues: true })], undefined],
    ['a failure alone', [attempt('did-not-pass-alone', 'f')], 'restore-stores'],
    [
      'a failure alone that no store cures',
      [attempt('did-not-pass-alone', 'f'), attempt('fails-alone', 'ffffffff', restored)],
      undefined,
    ],
    ['an outcome that changed for good', [attempt('flaky', `p${'f'.repeat(12)}`)], 'restore-stores'],
    ['new values in each message', [attempt('message-varies', 'p')], 'ignore-values'],
    [
      'no verdict, and other values',
      [attempt('inconclusive', 'pp'), attempt('inconclusive', 'pp', { ...restored, sawOtherValues: true })],
      'ignore-values',
    ],
    [
      'warm runs that all differ from the cold one',
      [attempt('flaky', 'pfff', { usedShortcuts: true })],
      'no-shortcuts',
    ],
    ['warm runs that differ among themselves', [attempt('flaky', 'pfpf', { usedShortcuts: true })], undefined],
  ])('after %s', (_, attempts, expected) => {
    expect(nextFallback(attempts)).toBe(expected);
  });

  it('is never one that has been tried, so the diagnosis ends', () => {
    const anyAttempt = fc.record({
      end: fc.constantFrom<AttemptSummary['end']>('did-not-pass-alone', 'message-varies', 'flaky', 'inconclusive'),
      alone: fc.array(fc.constantFrom<Outcome>('passed', 'failed'), { maxLength: 3 }),
      sawOtherValues: fc.boolean(),
      usedShortcuts: fc.boolean(),
    });
    const property = fc.property(fc.array(anyAttempt, { minLength: 5, maxLength: 5 }), (outcomes) => {
      const attempts: AttemptSummary[] = [];
      for (const outcome of outcomes) {
        const fallback = nextFallback(attempts);
        if (attempts.length > 0 && !fallback) break;
        attempts.push({ ...outcome, fallback });
      }
      expect(new Set(attempts.map(({ fallback }) => fallback)).size).toBe(attempts.length);
    });
    fc.assert(property, { seed: 45514 });
  });
});

it('takes a victim for stuck after twelve failures alone, each counted once', () => {
  const failing = (runs: number) => attempt('flaky', `p${'f'.repeat(runs)}`);
  expect(gotStuck([failing(12)])).toBe(true);
  expect(gotStuck([failing(11)])).toBe(false);
  expect(gotStuck([failing(6), attempt('flaky', 'ffffff')])).toBe(true);
  expect(gotStuck([failing(12), { ...failing(12), ...restored }])).toBe(true);
  expect(gotStuck([attempt('fails-alone', 'f'.repeat(20))])).toBe(false);
});
