import { expect, it } from 'vitest';
import { type Reported, rerunsOf } from '../../../../src/workflows/verify/reruns.js';

function finding(verdict: Reported['verdict'], file: string, name: string, culpritFile?: string): Reported {
  const alone = { runs: 20, failed: { flaky: 10, polluted: 0 }[verdict] ?? 20 };
  const culprits = culpritFile ? [{ kind: 'test' as const, file: culpritFile, name: [`before ${name}`] }] : [];
  return {
    verdict,
    victim: { file, name: [name] },
    culprits,
    evidence: { alone, withCulprits: { runs: 4, failed: 4 } },
  };
}

const namesIn = (findings: Reported[], hasFailed: boolean, filesAreApart: boolean) =>
  rerunsOf(findings, { hasFailed: () => hasFailed, filesAreApart }).map((rerun) =>
    rerun.findings.flatMap(({ victim }) => victim.name).join(' '),
  );

it('runs flaky tests together, and broken ones only while a pass of theirs would decide nothing', () => {
  const findings = [
    ...['f1', 'f2'].map((name) => finding('flaky', 'a', name)),
    ...['b1', 'b2'].map((name) => finding('fails-alone', 'a', name)),
  ];
  expect(namesIn(findings, true, false)).toEqual(['f1 f2', 'b1 b2']);
  expect(namesIn(findings, false, false)).toEqual(['f1 f2', 'b1', 'b2']);
});

it('runs findings side by side only where their files cannot reach one another', () => {
  const findings = [
    finding('polluted', 'a', 'a1', 'a'),
    finding('brittle', 'a', 'a2'),
    finding('polluted', 'b', 'b1', 'b'),
    finding('polluted', 'c', 'c1', 'd'),
  ];
  expect(namesIn(findings, false, true)).toEqual(['a1 b1', 'a2', 'c1']);
  expect(namesIn(findings, false, false)).toHaveLength(4);
});
