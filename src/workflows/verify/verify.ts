// After a fix: runs a report's failing order and each finding's own tests again.

import type { FailingOrder } from '../../model/failing-order.js';
import type { Failure } from '../../model/failure.js';
import type { Results } from '../../model/finding.js';
import { byGroup } from '../../model/groups.js';
import type { RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { loadSuspect, testSuspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_IN_PARALLEL } from '../../search/policy.js';
import { victimOf } from '../findings/culprits.js';
import { bareFinding } from '../findings/findings.js';
import { notesOnNeverRan } from '../findings/never-ran.js';
import { failingRunOf } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { checkOf, Outcomes } from './outcomes.js';
import { Places } from './places.js';
import { type Reported, rerunsOf } from './reruns.js';
import { isNewFailure, runOrder } from './whole-order.js';

/** What a report says of one order. */
export interface StoredOrder {
  order: FailingOrder;
  /** The findings that were made in it. */
  findings: Reported[];
  /** Those of other orders whose victims failed in this one too. */
  alsoFailed: Reported[];
  /** Every finding of the report. */
  all: Reported[];
  /** How many tests ran for the report, where it does not keep their outcomes. */
  testsThen?: number;
}

/** Runs each finding's own tests. `first` is the run of their whole order. */
async function rerun(
  tools: Tools,
  { order, findings }: StoredOrder,
  first: RunRecord,
  outcomes: Outcomes,
): Promise<void> {
  tools.progress.show({ type: 'phase', code: 'each-finding' });
  const { history, planner, probe } = failingRunOf(tools, new RunHistory(first), order.seed ?? first.seed);
  const places = new Places(tools.open, first);
  const ranks = new Map(first.tests.map(({ test }, rank) => [testKey(test), rank]));
  const loaded = new Set([...history.files, ...history.brought.keys()]);
  const rankOf = (test: TestInfo): number => ranks.get(testKey(test)) ?? 0;
  const hasFailed = (finding: Reported): boolean => outcomes.of(finding).failed.order !== undefined;
  const mayYetFail = (finding: Reported): boolean => outcomes.of(finding).failed.own === undefined;
  const filesAreApart = !history.sharesMemory && first.tests.every(({ uses }) => !uses?.length);
  // Only what can run is asked for, so that a file which has gone takes no other's rerun with it.
  const present = findings.filter(({ victim }) => history.files.includes(places.fileOf(victim)));
  for (const { before, findings: some, times, isMixed } of rerunsOf(present, { hasFailed, filesAreApart })) {
    const victims = some.flatMap(({ victim }) => places.stepsOf(victim));
    const keys = new Set(victims.map(testKey));
    const tests = before.flatMap((culprit) => places.stepsOf(culprit)).filter((test) => !keys.has(testKey(test)));
    const unloadable = some.flatMap(({ victim }) => (victim.kind === 'load' ? victim : []));
    const loads = [
      ...history.helpers().map(({ file }) => file),
      ...[...before, ...unloadable].map((one) => places.fileOf(one)),
    ];
    const file = places.fileOf(some.at(-1)?.victim ?? { file: '' });
    if (victims.length === 0 && some[0]?.victim.kind !== 'load') continue;
    const leading = tests.sort((left, right) => rankOf(left) - rankOf(right));
    // One victim may set up or clean for the next.
    for (const ordered of isMixed ? [victims, victims.toReversed()] : [victims]) {
      const suspects = [
        ...loads.filter((each) => loaded.has(each)).map((each) => loadSuspect(each)),
        ...byGroup([...leading, ...ordered].map((test) => testSuspect(test))),
      ];
      const plan = planner.plan(suspects, { file: ordered.at(-1)?.file ?? file });
      for (let runs = 0; runs < times && some.some(mayYetFail); runs += 1)
        outcomes.note(await probe(plan, { warm: true, clean: runs === 0 }), places, some, 'own');
    }
  }
}

/** `failures` are those of the whole order that belong to none of its findings. */
function reportOthers(tools: Tools, stored: StoredOrder, run: RunRecord, failures: Failure[], results: Results): void {
  const { order, all, testsThen = Infinity } = stored;
  const places = new Places(tools.open, run);
  const isWhole = testsThen >= run.tests.filter(({ status }) => status !== 'skipped').length;
  const victims = new Set(all.map(({ victim }) => places.outcomeOf(victim, run, failures)));
  // An order that keeps its outcomes also shows where a victim of another order has come to fail.
  const isNew = (failure: Failure): boolean => isNewFailure(failure, order, isWhole && !victims.has(failure));
  results.newFailures = failures.filter(isNew).map((one) => {
    const { victim, failure } = bareFinding('inconclusive', victimOf(tools.open, one), one.message, []);
    return { victim, failure };
  });
  const names = failures
    .filter((one) => !isNew(one) && !victims.has(one))
    .map(({ name, file }) => name.join(' › ') || file);
  if (names.length > 0) results.notes.push({ code: 'other-failures', names });
}

/** Gives a check for each finding whose victim has failed in this order: first its own findings, then the others. */
export async function verify(tools: Tools, stored: StoredOrder, results: Results): Promise<void> {
  const { order, findings, alsoFailed } = stored;
  results.checks = [];
  const concerned = [...findings, ...alsoFailed];
  const first = await runOrder(tools, order);
  const [places, outcomes] = [new Places(tools.open, first), new Outcomes()];
  reportOthers(tools, stored, first, outcomes.note(first, places, concerned, 'order'), results);
  for (const finding of findings) outcomes.noteCulprits(first, places, finding);
  for (const { request } of tools.suiteRuns.slice(-1))
    results.notes.push(...notesOnNeverRan(tools.open, first, request));
  // These came only now and then, and have no tests of their own to rerun.
  const unsteady = concerned.filter(({ verdict }) => verdict === 'race' || verdict === 'inconclusive');
  const seemsGone = (finding: Reported): boolean => checkOf(finding, outcomes.of(finding)).status === 'gone';
  for (let runs = 1; runs < TRIES_IN_PARALLEL && unsteady.some(seemsGone); runs += 1)
    outcomes.note(await runOrder(tools, order), places, unsteady, 'order');
  await rerun(tools, stored, first, outcomes);
  results.checks = concerned.map((finding) => checkOf(finding, outcomes.of(finding)));
}
