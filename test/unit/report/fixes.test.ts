import { expect, it } from 'vitest';
import type { Report } from '../../../index.js';
import { renderMarkdown } from '../../../src/report/markdown.js';
import { joinReports } from '../../../src/report/merge.js';
import { renderTerminal } from '../../../src/report/terminal.js';

function reportWith(victim: string, file: string, line: string): Report {
  const runs = { runs: 1, failed: 1 };
  const culprits = [{ kind: 'test' as const, file, name: [`before ${victim}`] }];
  const finding = {
    verdict: 'polluted' as const,
    victim: { file, name: [victim] },
    failure: '',
    culprits,
    leaks: [],
    notes: [],
  };
  return {
    ...{ version: 1, runner: { name: 'mocha', version: '1' }, seed: null, notes: [] },
    cost: { probes: 1, testsRun: 1, seconds: 1 },
    findings: [{ ...finding, evidence: { withCulprits: runs, alone: runs }, fix: { mended: true } }],
    patch: { diff: `--- a/${file}\n+++ b/${file}\n@@ -0,0 +1 @@\n+${line}\n`, files: [file], evidence: 'Seen.' },
  };
}

it('joins the patches of other files, and keeps only the first for one file', () => {
  const { patch, findings } = joinReports([
    reportWith('a', 'a.js', 'one'),
    reportWith('b', 'b.js', 'two'),
    reportWith('c', 'a.js', 'three'),
    reportWith('d', 'a.js', 'one'),
  ]);
  expect(patch?.diff.match(/^\+\w+$/gm)).toEqual(['+one', '+two']);
  expect(findings.map(({ fix }) => fix?.mended)).toEqual([true, true, false, true]);
});

it('shows the lines of a patch as text, in colour', () => {
  const report = reportWith('a', 'a.js', '``` \u0007 ##vso[task.x]');
  expect(renderTerminal(report, true)).toContain('\u001b[32m+``` \\u0007');
  expect(renderTerminal(report, false)).not.toContain('##vso[');
  expect(renderMarkdown(report)).toContain('````diff\n--- a/a.js\n');
});
