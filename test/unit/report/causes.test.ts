import { expect, it } from 'vitest';
import type { Culprit, Finding, Report } from '../../../index.js';
import { renderAnnotations } from '../../../src/report/annotations.js';
import { applyBaseline } from '../../../src/report/baseline.js';
import { renderMarkdown } from '../../../src/report/markdown.js';
import { noteText } from '../../../src/report/notes.js';
import { renderTerminal } from '../../../src/report/terminal.js';

const STOPPED = noteText({ code: 'stopped' });
const place = (title: string) => ({ file: 'a.js', line: 3, name: [title] });
const culprit = (title: string): Culprit => ({ kind: 'test', ...place(title) });

function finding(title: string, verdict: Finding['verdict'], more: Partial<Finding> = {}): Finding {
  const evidence = { withCulprits: { runs: 4, failed: 4 }, alone: { runs: 8, failed: verdict === 'polluted' ? 0 : 8 } };
  return { verdict, victim: place(title), failure: 'wrong', culprits: [], evidence, leaks: [], notes: [], ...more };
}

function polluted(title: string, polluter: string, more: Partial<Finding> = {}): Finding {
  const reproduce = { command: more.sharedWith ? 'run many' : `run ${title}`, native: true };
  return finding(title, 'polluted', { culprits: [culprit(polluter)], reproduce, ...more });
}

function reportOf(findings: Finding[]): Report {
  const cost = { probes: 9, testsRun: 9, seconds: 1 };
  const suite = { tests: 500, failed: findings.length };
  return { version: 1, runner: { name: 'minitest', version: '5' }, seed: 1, findings, cost, suite, notes: [] };
}

const terminal = (findings: Finding[]) => renderTerminal(reportOf(findings), false);
const allForms = (findings: Finding[]) => [
  terminal(findings),
  renderMarkdown(reportOf(findings)),
  renderAnnotations(reportOf(findings), ''),
];
const many = (make: (title: string) => Finding) => Array.from({ length: 40 }, (_, at) => make(`case ${at}`));

it('leads with the cause of most victims, and ends with the command of its first victim', () => {
  const findings = [
    finding('broken', 'fails-alone', { reproduce: { command: 'run broken', native: true } }),
    polluted('rare', 'minor'),
    polluted('fellow', 'major', { sharedWith: 5 }),
    polluted('first', 'major'),
  ];
  for (const text of allForms(findings)) {
    expect(text).toMatch(/^(?:(?!minor|broken).)*major.*minor.*broken/s);
    expect(text).not.toContain('run many');
  }
  expect(terminal(findings)).toMatch(/\nFor first\n.*\nFinal reproduction:\nrun first\n$/);
});

it('gives each kind of finding without a culprit one line, and its note once', () => {
  const findings = [
    polluted('first', 'major'),
    ...many((title) => finding(title, 'fails-alone', { notes: ['Mend it.'] })),
    ...many((title) => finding(title, 'inconclusive', { notes: [STOPPED] })),
  ];
  for (const text of allForms(findings)) {
    expect(text).toMatch(/40 tests are broken.*40 tests were still waiting/s);
    expect([text.split('Mend it.').length, text.split(STOPPED).length]).toEqual([2, 2]);
    expect(text).not.toContain('case 20');
  }
  expect(terminal(findings)).toMatch(/\nFinal reproduction:\nrun first\n$/);
});

it('keeps the smallest reproduction of the victim that was being searched', () => {
  const waiting = many((title) => finding(title, 'inconclusive', { notes: [STOPPED] }));
  const searched = finding('searched', 'inconclusive', { notes: [STOPPED], smallest: { suspects: 0, command: 'go' } });
  const text = terminal([searched, ...waiting]);
  expect(text).toMatch(/Smallest reproduction so far:\ngo\n$/);
  expect(text).not.toContain('0 suspects');
});

it('never says of shared runs that the victim ran alone', () => {
  const shared = (title: string) => finding(title, 'fails-alone', { sharedWith: 39 });
  for (const text of [...allForms([shared('one')]), ...allForms(many(shared))]) {
    expect(text).toContain('with only other failing tests beside');
    expect(text).not.toMatch(/[^-]alone/);
  }
});

it('lists the first bystanders, and all further polluters', () => {
  const titles = (word: string) => Array.from({ length: 12 }, (_, at) => culprit(`${word} ${at}`));
  const more = { bystanders: titles('idler'), otherCulprits: titles('further').map((one) => [one]) };
  for (const text of allForms([polluted('first', 'major', more)])) {
    for (const shown of ['12 bystanders', 'idler 0', 'further 0', 'further 11']) expect(text).toContain(shown);
    expect(text).not.toContain('idler 11');
  }
});

it('tells apart tests of one title, which still match a baseline that does not', () => {
  const twins = { victim: { ...place('twin'), nth: 2 }, culprits: [{ ...culprit('twin'), nth: 1 }] };
  const findings = [polluted('twin', 'twin', twins)];
  for (const text of allForms(findings)) expect(text).toMatch(/twin #3.*twin #2/s);
  expect(applyBaseline(reportOf(findings), reportOf([polluted('twin', 'twin')]))[0]?.known).toBe(true);
});

it('shows the part in which another failure differs', () => {
  const said = (message: string, comparedWith: string) =>
    noteText({ code: 'other-failure-in-probes', message, comparedWith });
  expect(said('Not equal:\n\n1 !== 2', 'Not equal:\n\n3 !== 2')).toMatch(/way: 1 !== 2$/);
  expect(said(`${'x'.repeat(500)} left`, `${'x'.repeat(500)} right`)).toMatch(/way: …x+ left$/);
  expect(said('Not equal', 'Not equal\nat all')).toMatch(/without at all$/);
});

it('shows files that fail to load with one error as one problem, with that error', () => {
  const unloadable = (file: string, error: string) =>
    finding('', 'fails-alone', {
      victim: { kind: 'load', file, name: [] },
      failure: `${error}, imported from ${file}`,
    });
  const findings = [unloadable('a.js', 'no tides'), unloadable('b.js', 'no tides'), unloadable('c.js', 'no depth')];
  for (const text of allForms(findings)) {
    expect(text).toMatch(/2 files do not load, all with the same error.*no tides/s);
    expect(text).toContain('loading c.js');
  }
});
