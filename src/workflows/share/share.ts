// Gives the verdict of one victim to the others that fit it.

import type { Failure, TestFailure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { isOrderDependent } from '../../model/finding.js';
import type { Note, OtherOrder } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_SHARING } from '../../search/policy.js';
import type { SharedVerdict } from '../../search/shared-probes.js';
import { victimsFailingAnyway, victimsOfCause } from '../../search/shared-probes.js';
import { counted } from '../../text/terminal.js';
import { bareFinding, placeOf } from '../findings/findings.js';
import type { Investigation } from '../isolate/isolate.js';
import type { OtherOrders } from '../isolate/other-orders.js';
import { restorationsOf } from '../isolate/stored-state.js';
import type { Tools } from '../lab/tools.js';
import { RealSharedLab } from './shared-lab.js';

/** The notes of a finding that are not about its own victim. */
const NOTES_FOR_ALL: Note['code'][] = [
  'state-in-temp-folder',
  'state-in-home-folder',
  'state-in-project-files',
  'loads-kept',
  'secret-masked',
  'may-need-reset',
];

/** A victim whose finding rests on shared probes. */
export interface Fellow {
  failure: TestFailure;
  finding: Finding;
}

export interface Sharing {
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
function withinReach(victims: TestFailure[], { experiment, diagnosis }: Investigation): TestFailure[] {
  const { run, sharesMemory } = experiment.run.history;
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

/** Those that no store and no other order makes pass, as for the first of them. */
async function brokenAmong(
  tools: Tools,
  victims: TestFailure[],
  lab: RealSharedLab,
  { otherOrders }: Sharing,
  history: RunHistory,
): Promise<SharedVerdict<TestFailure> & { tried: OtherOrder[] }> {
  const { passed, tried } = await otherOrders.ofAll(victims.map(({ test }) => test));
  let left = victims.filter(({ test }) => !passed.has(testKey(test)));
  for await (const restore of restorationsOf(tools.stores)) {
    const outcomes = left.length > 0 ? await lab.probe([], left, restore) : undefined;
    left = left.filter((victim) => outcomes?.get(victim) === 'failed');
  }
  return { ...(await victimsFailingAnyway(left, lab, ({ file }) => (history.sharesMemory ? file : ''))), tried };
}

/** Tests the waiting victims against a finding in shared probes, and gives those that it holds for too. */
export async function fellowsOf(
  tools: Tools,
  investigation: Investigation,
  first: Finding,
  waiting: Failure[],
  sharing: Sharing,
): Promise<Fellow[]> {
  const { diagnosis, experiment } = investigation;
  const { history } = experiment.run;
  const isBroken = diagnosis.verdict === 'fails-alone';
  // Shared probes take one run for each outcome, so they need culprits that always work.
  const { runs, failed } = diagnosis.evidence.withCulprits;
  const isSteady =
    isOrderDependent(diagnosis) &&
    failed === (diagnosis.verdict === 'polluted' ? runs : 0) &&
    !diagnosis.unaccused?.length;
  if (!(isBroken || isSteady) || tools.open.adapter.traits.exitStatusOnly) return [];
  // One that fails only with a load that we keep is not shown to be broken.
  const isUnguarded = ({ file }: Failure): boolean => experiment.run.planner.guardsAddedTo([file]).length === 0;
  const able = ableToShare(isBroken ? waiting.filter(isUnguarded) : waiting, history);
  const victims = (isBroken ? able : withinReach(able, investigation)).slice(0, MOST_SHARING);
  // One more broken test is no cheaper in shared probes, and is better shown alone.
  if (victims.length < (isBroken ? 2 : 1)) return [];
  tools.progress.show({ type: 'phase', phase: `testing ${counted(victims.length, 'more victim')} together` });
  const lab = new RealSharedLab(tools, investigation);
  const broken = isBroken ? await brokenAmong(tools, victims, lab, sharing, history) : undefined;
  const shared = broken ?? (await victimsOfCause(diagnosis, victims, lab, sharing.testedBefore));
  const common: Note[] = first.notes.filter(({ code }) => NOTES_FOR_ALL.includes(code));
  const { endangered } = shared.reproduce ?? {};
  return shared.victims.map((failure) => {
    const notes: Note[] = [
      ...(broken ? [{ code: 'no-order-passes', tried: broken.tried } as const] : []),
      ...common,
      ...(endangered ? [{ code: 'command-in-sandbox', names: endangered } as const] : []),
      ...(lab.otherValues.has(failure) ? [{ code: 'values-ignored' } as const] : []),
    ];
    const finding: Finding = {
      ...bareFinding(diagnosis.verdict, placeOf(tools.open, failure.test), failure.message, notes),
      culprits: first.culprits,
      evidence: shared.evidence,
      sharedWith: victims.length > 1 ? victims.length - 1 : undefined,
      leaks: first.leaks.map((leak) => ({ ...leak, proven: false })),
      reproduce: shared.reproduce,
    };
    return { failure, finding };
  });
}
