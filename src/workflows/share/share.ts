// The fourth stage: gives the verdict of one victim to the others that fit it.

import type { Failure, TestFailure } from '../../model/failure.js';
import { loadErrorOf } from '../../model/failure-message.js';
import type { OtherOrder } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_SHARING, RUNS_TO_FAIL_LOADING } from '../../search/policy.js';
import { type SharedVerdict, victimsFailingAnyway, victimsOfCause } from '../../search/shared-probes.js';
import { isShareable } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import type { OtherOrders } from '../isolate/other-orders.js';
import { restorationsOf } from '../isolate/stored-state.js';
import { ableToShare } from '../lab/shared-plan.js';
import type { Tools } from '../lab/tools.js';
import { byProductsAmong } from './by-products.js';
import { withoutOurVictims } from './our-victims.js';
import { RealSharedLab } from './shared-lab.js';

type ShareTools = Pick<Tools, 'open' | 'sandbox' | 'stores' | 'progress'>;

/** Victims whose verdict rests on the same probes. */
export interface SharedGroup extends SharedVerdict<Failure> {
  /** Those that failed with other values than at first. */
  otherValues: Set<Failure>;
  /** They rode along in the probes of the first victim. */
  rode?: boolean;
  /** For broken tests: the orders that did not mend them. */
  ordersTried?: OtherOrder[];
  /** For broken tests: those that were not run by the runner's own command. */
  onlyUnderAgent?: Set<Failure>;
}

/** The failures that have no verdict yet, and what is known of them. */
export interface Waiting {
  failures: Failure[];
  /** The run in which they failed. */
  history: RunHistory;
  otherOrders: OtherOrders;
  /** See `victimsOfCause`. */
  testedBefore: Set<Failure>;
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

function candidatesFor(investigation: Investigation, { failures, history }: Waiting): Failure[] {
  const { diagnosis, experiment } = investigation;
  const { run, victim } = experiment;
  if (run.traits.exitStatusOnly) return [];
  const able = ableToShare(failures, history);
  if (diagnosis.verdict !== 'fails-alone')
    return isShareable(diagnosis) ? withinReach(able, history, investigation) : [];
  const errorOf = ({ kind, crashed, file, message }: Failure): string | false =>
    kind === 'load' && !crashed && loadErrorOf(file, message);
  const error = errorOf(victim);
  const unloadable = error === false ? [] : failures.filter((failure) => errorOf(failure) === error);
  // One that fails only with a load that we keep is not shown to be broken.
  const unguarded = (unloadable.length > 1 ? unloadable : able).filter(
    ({ file }) => run.planner.guardsAddedTo([file]).length === 0,
  );
  // One more broken test is no cheaper in shared probes, and is better shown alone.
  return unguarded.length > 1 ? unguarded : [];
}

/** Those that still fail in the other orders: tests in each order of the suite, and files after all that load. */
async function inOtherOrders(
  victims: Failure[],
  lab: RealSharedLab,
  { otherOrders }: Waiting,
): Promise<{ failing: Failure[]; tried: OtherOrder[] }> {
  const tests = victims.flatMap((one) => (one.kind === 'test' ? one.test : []));
  if (tests.length > 0) {
    const { passed, tried } = await otherOrders.ofAll(tests);
    return { failing: victims.filter((one) => one.kind === 'test' && !passed.has(testKey(one.test))), tried };
  }
  const [[name, files] = []] = otherOrders.ofFile(victims[0]?.file ?? '');
  const outcomes = files && (await lab.probe(files, victims));
  return { failing: victims.filter((one) => !outcomes || outcomes.get(one) === 'failed'), tried: name ? [name] : [] };
}

/** Those that no store and no other order makes pass, as for the first of them. */
async function brokenAmong(
  tools: ShareTools,
  { experiment }: Investigation,
  victims: Failure[],
  lab: RealSharedLab,
  waiting: Waiting,
): Promise<Omit<SharedGroup, 'otherValues'>> {
  const { failing, tried } = await inOtherOrders(victims, lab, waiting);
  let left = failing;
  for await (const restore of restorationsOf(tools.stores)) {
    const outcomes = left.length > 0 ? await lab.probe([], left, restore) : undefined;
    left = left.filter((victim) => outcomes?.get(victim) === 'failed');
  }
  const { stillFailing, onlyUnderAgent } = await withoutOurVictims(tools, experiment, left);
  left = stillFailing;
  const broken = await (victims[0]?.kind === 'load'
    ? victimsFailingAnyway(left, lab, () => '', RUNS_TO_FAIL_LOADING)
    : victimsFailingAnyway(left, lab, ({ file }) => (waiting.history.sharesMemory ? file : '')));
  return { ...broken, ordersTried: tried, onlyUnderAgent };
}

/** The victims that rode along to the end. They get the runs that they lack, which is seldom any. */
async function ofRiders(
  tools: ShareTools,
  investigation: Investigation,
  { testedBefore }: Waiting,
): Promise<SharedGroup | undefined> {
  const { riders, diagnosis, experiment } = investigation;
  const staying = riders?.staying ?? [];
  const doubted = new Set<Failure>(staying.filter((one) => riders?.isInDoubt || testedBefore.has(one)));
  for (const one of riders?.atFirst ?? []) testedBefore.add(one);
  if (!riders || staying.length === 0) return undefined;
  const lab = new RealSharedLab(tools, investigation, !riders.hasTriedCommand);
  const shared = await victimsOfCause<Failure>(
    diagnosis,
    staying,
    lab,
    doubted,
    riders.ridden(experiment, diagnosis.reproduce),
  );
  return { ...shared, otherValues: new Set([...riders.otherValues, ...lab.otherValues]), rode: true };
}

function without(waiting: Waiting, group?: SharedVerdict<Failure>): Waiting {
  const settled = new Set(group?.victims);
  return { ...waiting, failures: waiting.failures.filter((failure) => !settled.has(failure)) };
}

async function* ofTheRest(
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
    ? brokenAmong(tools, investigation, victims, lab, waiting)
    : victimsOfCause(diagnosis, victims, lab, waiting.testedBefore));
  yield { ...shared, otherValues: lab.otherValues };
  if (shared.victims.length > MOST_SHARING / 2) yield* ofTheRest(tools, investigation, without(waiting, shared));
}

/** Tests the waiting victims against a verdict in shared probes, and yields each group that it holds for too. */
export async function* share(
  tools: ShareTools,
  investigation: Investigation,
  waiting: Waiting,
): AsyncIterable<SharedGroup> {
  const { evidence, reproduce } = investigation.diagnosis;
  const victims = byProductsAmong(waiting.failures, investigation);
  if (victims.length > 0) yield { victims, evidence, reproduce, otherValues: new Set() };
  const riders = await ofRiders(tools, investigation, waiting);
  if (riders) yield riders;
  yield* ofTheRest(tools, investigation, without(waiting, riders));
}
