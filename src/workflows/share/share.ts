// The fourth stage: gives the verdict of one victim to the others that fit it.

import { type Failure, failureKey, type TestFailure } from '../../model/failure.js';
import { isOrderDependent } from '../../model/finding.js';
import type { OtherOrder } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_SHARING } from '../../search/policy.js';
import { type SharedVerdict, victimsFailingAnyway, victimsOfCause } from '../../search/shared-probes.js';
import type { Investigation } from '../isolate/isolate.js';
import type { OtherOrders } from '../isolate/other-orders.js';
import { restorationsOf } from '../isolate/stored-state.js';
import type { Tools } from '../lab/tools.js';
import { RealSharedLab } from './shared-lab.js';

type ShareTools = Pick<Tools, 'open' | 'sandbox' | 'stores' | 'progress'>;

/** Victims whose verdict rests on the same probes. */
export interface SharedGroup extends SharedVerdict<TestFailure> {
  /** Those that failed with other values than at first. */
  otherValues: Set<TestFailure>;
  /** For broken tests: the orders that did not mend them. */
  ordersTried?: OtherOrder[];
}

/** The failures that have no verdict yet, and what is known of them. */
export interface Waiting {
  failures: Failure[];
  /** The run in which they failed. */
  history: RunHistory;
  otherOrders: OtherOrders;
  /** See `victimsOfCause`. */
  testedBefore: Set<TestFailure>;
}

/** A test that hangs or ends its process would take the others with it, and one that passed in the run is another case. */
function ableToShare(waiting: Failure[], { run }: RunHistory): TestFailure[] {
  const failed = new Set(run.tests.flatMap(({ test, status }) => (status === 'failed' ? testKey(test) : [])));
  return waiting.filter(
    (failure): failure is TestFailure => failure.kind === 'test' && failed.has(failureKey(failure)),
  );
}

/** The victims that these culprits could have reached, in the run that failed. */
function withinReach(
  victims: TestFailure[],
  { run, sharesMemory }: RunHistory,
  { experiment, diagnosis }: Investigation,
): TestFailure[] {
  const { verdict, culprits } = diagnosis;
  const keys = new Set(culprits.flatMap((culprit) => (culprit.kind === 'load' ? [] : testKey(culprit.test))));
  const files = new Set(culprits.map(({ file }) => file));
  const moments = [
    ...run.tests.filter(({ test }) => keys.has(testKey(test))),
    ...run.loads.filter(({ file }) => files.has(file)),
  ];
  const crossesFiles = sharesMemory || culprits.some(({ file }) => file !== experiment.victim.file);
  const lastAt = Math.max(...moments.map(({ at }) => at));
  return victims.filter(
    ({ test, file, at }) =>
      !keys.has(testKey(test)) && (crossesFiles || files.has(file)) && (verdict === 'brittle' || at >= lastAt),
  );
}

function candidatesFor(investigation: Investigation, { failures, history }: Waiting): TestFailure[] {
  const {
    diagnosis,
    experiment: { run },
  } = investigation;
  const able = run.traits.exitStatusOnly ? [] : ableToShare(failures, history);
  if (diagnosis.verdict === 'fails-alone') {
    // One that fails only with a load that we keep is not shown to be broken.
    const unguarded = able.filter(({ file }) => run.planner.guardsAddedTo([file]).length === 0);
    // One more broken test is no cheaper in shared probes, and is better shown alone.
    return unguarded.length > 1 ? unguarded : [];
  }
  // Shared probes take one run for each outcome, so they need culprits that always work.
  const { runs, failed } = diagnosis.evidence.withCulprits;
  const isSteady = isOrderDependent(diagnosis) && failed === (diagnosis.verdict === 'polluted' ? runs : 0);
  return isSteady && !diagnosis.unaccused?.length ? withinReach(able, history, investigation) : [];
}

/** Those that no store and no other order makes pass, as for the first of them. */
async function brokenAmong(
  { stores }: ShareTools,
  victims: TestFailure[],
  lab: RealSharedLab,
  { otherOrders, history }: Waiting,
): Promise<Omit<SharedGroup, 'otherValues'>> {
  const { passed, tried } = await otherOrders.ofAll(victims.map(({ test }) => test));
  let left = victims.filter(({ test }) => !passed.has(testKey(test)));
  for await (const restore of restorationsOf(stores)) {
    const outcomes = left.length > 0 ? await lab.probe([], left, restore) : undefined;
    left = left.filter((victim) => outcomes?.get(victim) === 'failed');
  }
  const broken = await victimsFailingAnyway(left, lab, ({ file }) => (history.sharesMemory ? file : ''));
  return { ...broken, ordersTried: tried };
}

/** Tests the waiting victims against a verdict in shared probes, and yields each group that it holds for too. */
export async function* share(
  tools: ShareTools,
  investigation: Investigation,
  waiting: Waiting,
): AsyncIterable<SharedGroup> {
  const { diagnosis } = investigation;
  const victims = candidatesFor(investigation, waiting).slice(0, MOST_SHARING);
  if (victims.length === 0) return;
  tools.progress.show({ type: 'phase', code: 'sharing', victims: victims.length });
  const lab = new RealSharedLab(tools, investigation);
  const shared = await (diagnosis.verdict === 'fails-alone'
    ? brokenAmong(tools, victims, lab, waiting)
    : victimsOfCause(diagnosis, victims, lab, waiting.testedBefore));
  yield { ...shared, otherValues: lab.otherValues };
  const settled = new Set<Failure>(shared.victims);
  const failures = waiting.failures.filter((failure) => !settled.has(failure));
  if (settled.size > MOST_SHARING / 2) yield* share(tools, investigation, { ...waiting, failures });
}
