import { describe, expect, it } from 'vitest';
import { applyBaseline, closesGate } from '../../../src/report/baseline.js';
import { mergeReports } from '../../../src/report/merge.js';
import type { Finding, Report } from '../../../src/report/report.js';

function finding(title: string, verdict: Finding['verdict'], rest: Partial<Finding> = {}): Finding {
  const none = { runs: 0, failed: 0 };
  const victim = { file: 'a.js', name: [title] };
  return {
    verdict,
    victim,
    failure: '',
    culprits: [],
    evidence: { withCulprits: none, alone: none },
    leaks: [],
    notes: [],
    ...rest,
  };
}

function shard(index: number, findings: Finding[] = []): Report {
  return {
    version: 1,
    runner: { name: 'mocha', version: '12' },
    seed: null,
    findings,
    cost: { probes: 5, testsRun: 10, seconds: 1 },
    notes: [],
    hunt: { tests: 4, orders: 3, planned: 3, pairs: 0.5, shards: [index], of: 2, suite: 'same' },
  };
}

it('fails the gate only on order dependencies that the baseline lacks', () => {
  const baseline = shard(1, [finding('old', 'polluted'), finding('was broken', 'fails-alone')]);
  const now = [
    finding('old', 'brittle'),
    finding('was broken', 'polluted'),
    finding('new', 'race'),
    finding('lucky', 'flaky'),
  ];
  expect(applyBaseline({ ...baseline, findings: now }, baseline).map(closesGate)).toEqual([false, true, true, false]);
});

describe('merging shards', () => {
  it('adds up the work, and keeps the finding of the earliest order', () => {
    const merged = mergeReports([
      shard(1, [finding('x', 'polluted', { order: 4 })]),
      shard(2, [finding('x', 'polluted', { order: 1 })]),
    ]);
    expect(merged).toMatchObject({
      findings: [{ order: 1 }],
      cost: { probes: 10 },
      hunt: { orders: 6, shards: [1, 2] },
    });
  });

  it('refuses a shard that is missing or there twice', () => {
    expect(() => mergeReports([shard(1)])).toThrow('Missing: shard 2/2');
    expect(() => mergeReports([shard(1), shard(1)])).toThrow('twice');
  });
});
