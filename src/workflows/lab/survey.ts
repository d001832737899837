// The first probe of an explanation undoes nothing, so it can be one of the confirmation too.

import { isTimeout } from '../../model/failure-message.js';
import type { RunHistory } from '../../model/run-history.js';
import type { Suspect } from '../../model/suspect.js';
import type { Stretch, TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Experiment } from './experiment.js';
import type { PlanOptions } from './failing-run.js';

export function stretchOf(culprit: Suspect): Stretch {
  return { kind: culprit.kind, test: culprit.kind === 'load' ? { file: culprit.file, name: [] } : culprit.test };
}

/** An inspection lifts the time limit of all tests but the victim, so one that ran into it might never end. */
function anyTimedOut({ run }: RunHistory, tests: TestInfo[]): boolean {
  const keys = new Set(tests.map(testKey));
  return run.tests.some(({ test, failure }) => isTimeout(failure) && keys.has(testKey(test)));
}

/** Makes a probe survey its last suspect. `beside` are further tests in its plan. Undefined if it cannot. */
export function surveying({ run, end }: Experiment, suspects: Suspect[], beside: TestInfo[]): PlanOptions | undefined {
  const culprit = suspects.at(-1);
  const tests = [...suspects.flatMap((one) => (one.kind === 'load' ? [] : one.test)), ...beside];
  if (!culprit || run.traits.exitStatusOnly || anyTimedOut(run.history, tests)) return undefined;
  return {
    job: { inspect: { victim: end.step, stretch: stretchOf(culprit), survey: [], task: 'survey' } },
    forJournal: (record) => (record.inspected?.bounds?.length === 0 ? record : undefined),
  };
}
