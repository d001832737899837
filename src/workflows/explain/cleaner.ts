// A test that undoes the leak shows how to mend it. Candidates come from the source; only a probe names one.

import type { RunHistory } from '../../model/run-history.js';
import { testSuspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { wordsOf, wordsOfLabel } from '../isolate/guesses.js';
import { planOf } from '../lab/experiment.js';
import { type Line, linesOf } from '../lab/source-lines.js';
import type { Tools } from '../lab/tools.js';
import type { LeakProbes, Subject } from './leak-probes.js';

const CANDIDATES_TRIED = 2;
const MOST_FILES_READ = 500;
const LONGEST_TEST = 60;
const RESETS = /reset|clear|restore|clean|unstub|useReal|delete|\bback\b|\.return\b/i;

/** The tests that changed the same state in the first run, or that reset something of the same name. */
function candidatesIn({ run }: RunHistory, root: string, label: string, words: string[]): TestInfo[] {
  const byFile = new Map<string, { lines: string[]; starts: number[] }>();
  for (const { test } of run.tests) {
    if (!byFile.has(test.file) && byFile.size < MOST_FILES_READ)
      byFile.set(test.file, { lines: linesOf(root, test.file), starts: [] });
    byFile.get(test.file)?.starts.push(test.line ?? 0);
  }
  const resetsIt = (line: string): boolean => RESETS.test(line) && wordsOf(line).some((word) => words.includes(word));
  const scored = run.tests.map(({ test, changed = [], status }) => {
    const { lines = [], starts = [] } = byFile.get(test.file) ?? {};
    const { line = lines.length + 1 } = test;
    const end = starts.reduce(
      (least, start) => (start > line ? Math.min(least, start - 1) : least),
      line + LONGEST_TEST,
    );
    const score = Number(changed.includes(label)) + 2 * Number(lines.slice(line - 1, end).some(resetsIt));
    return { test, score: status === 'passed' ? score : 0 };
  });
  return scored
    .filter(({ score }) => score > 0)
    .sort((left, right) => right.score - left.score)
    .map(({ test }) => test);
}

/** A test after which the victim passes, although the culprits have run. */
export async function findCleaner(
  { open }: Tools,
  { experiment, diagnosis }: Subject,
  probes: LeakProbes,
  leak: { label: string; written?: Line },
): Promise<TestInfo | undefined> {
  if (diagnosis.verdict !== 'polluted' || probes.runsForProof > 1) return undefined;
  const { root } = open.project;
  const statement = leak.written ? (linesOf(root, leak.written.file)[leak.written.line - 1] ?? '') : '';
  const words = [...wordsOfLabel(leak.label).slice(-1), ...wordsOf(statement.split(/[=(]/)[0] ?? '').slice(0, 1)];
  const planned = new Set(probes.plan.steps.map(testKey));
  const candidates = candidatesIn(experiment.run.history, root, leak.label, words);
  for (const test of candidates.filter((one) => !planned.has(testKey(one))).slice(0, CANDIDATES_TRIED)) {
    if (probes.left < 2) break;
    const plan = planOf(experiment, [...diagnosis.culprits, testSuspect(test)]);
    const cures = async (): Promise<boolean> => probes.isCured(await probes.run(plan), plan);
    if ((await cures()) && (await cures())) return test;
  }
  return undefined;
}
