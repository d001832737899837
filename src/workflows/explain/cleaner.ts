// A test that undoes the leak shows how to mend it. Candidates come from the source; only a probe names one.

import type { RunHistory } from '../../model/run-history.js';
import { testSuspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { CLEANERS } from '../../search/policy.js';
import { RESETS } from '../../text/labels.js';
import { planOf } from '../lab/experiment.js';
import type { Line } from '../lab/source-lines.js';
import { type SourceOf, wordsOf, wordsOfLabel } from '../lab/source-words.js';
import type { LeakProbes, Subject } from './leak-probes.js';

/** The tests that changed the same state in the first run, or that reset something of the same name. */
function candidatesIn({ run }: RunHistory, sourceOf: SourceOf, label: string, words: string[]): TestInfo[] {
  const filesRead = new Set([...new Set(run.tests.map(({ test }) => test.file))].slice(0, CLEANERS.filesRead));
  const resetsIt = (line: string): boolean => RESETS.test(line) && wordsOf(line).some((word) => words.includes(word));
  return run.tests
    .filter(({ status }) => status === 'passed')
    .map(({ test, changed = [] }) => {
      const resets = test.line !== undefined && filesRead.has(test.file) && sourceOf(test).some(resetsIt);
      return { test, score: Number(changed.includes(label)) + 2 * Number(resets) };
    })
    .filter(({ score }) => score > 0)
    .sort((left, right) => right.score - left.score)
    .map(({ test }) => test);
}

/** A test after which the victim passes, although the culprits have run. */
export async function findCleaner(
  { experiment, diagnosis }: Subject,
  probes: LeakProbes,
  sourceOf: SourceOf,
  leak: { label: string; written?: Line },
): Promise<TestInfo | undefined> {
  if (diagnosis.verdict !== 'polluted' || probes.runsForProof > 1) return undefined;
  const [statement = ''] = leak.written ? sourceOf(leak.written) : [];
  const words = [...wordsOfLabel(leak.label).slice(-1), ...wordsOf(statement.split(/[=(]/)[0] ?? '').slice(0, 1)];
  const planned = new Set(probes.plan.steps.map(testKey));
  const candidates = candidatesIn(experiment.run.history, sourceOf, leak.label, words);
  for (const test of candidates.filter((one) => !planned.has(testKey(one))).slice(0, CLEANERS.tried)) {
    if (probes.left < 2) break;
    const plan = planOf(experiment, [...diagnosis.culprits, testSuspect(test)]);
    const cures = async (): Promise<boolean> => probes.isCured(await probes.run(plan), plan);
    if ((await cures()) && (await cures())) return test;
  }
  return undefined;
}
