// The diagnosis of a run that has been brought back. For each cause:
//
//   triage → isolate → share → explain → findings
//
// Each stage is a folder that returns a value, and imports no later one.

import type { Failure, TestFailure } from '../model/failure.js';
import { type Finding, isOrderDependent } from '../model/finding.js';
import { Stopped } from '../model/stopped.js';
import { type Suspect, suspectKey } from '../model/suspect.js';
import { accusedOf, type Diagnosis } from '../search/verdict.js';
import { type EarlierLooks, explain } from './explain/explain.js';
import { failingOrderOf } from './findings/failing-order.js';
import { type Cause, type FurtherPolluters, findingOf, unfinishedFinding } from './findings/findings.js';
import { inViewOfServers } from './findings/servers.js';
import { blamedIn, distinct, furtherCauses } from './further-causes.js';
import { type Investigation, isolate } from './isolate/isolate.js';
import { OtherOrders } from './isolate/other-orders.js';
import type { FailingRun } from './lab/failing-run.js';
import type { Tools } from './lab/tools.js';
import { againIfMisled } from './lab/warm-trust.js';
import { share } from './share/share.js';
import { type Attempt, triage } from './triage/triage.js';

export type Investigate = (run: FailingRun, failure: Failure) => Promise<Investigation>;

/** Narrows a diagnosis to the causes that are of interest. */
export interface Focus {
  /** The investigation to report for this failure, if any. */
  choose(run: FailingRun, failure: Failure, investigate: Investigate): Promise<Investigation | undefined>;
  /** Whether every victim of these culprits is of interest. */
  covers(culprits: Suspect[]): boolean;
}

const EVERYTHING: Focus = { choose: (run, failure, investigate) => investigate(run, failure), covers: () => true };

/** What is known so far. It is all that a diagnosis which is stopped has to give. */
interface Known {
  causes: Map<Failure, Cause>;
  /** The failures without a verdict, each with how far it has got. */
  waiting: Map<Failure, Attempt | undefined>;
  further: Map<Failure, FurtherPolluters>;
}

const nothingKnownOf = (failures: Failure[]): Known => ({
  causes: new Map(),
  waiting: new Map(failures.map((failure) => [failure, undefined])),
  further: new Map(),
});

function withPollutersOf({ verdict, culprits }: Diagnosis, polluters: Suspect[][]): Suspect[][] {
  const keyOf = (list: Suspect[]): string => list.map(suspectKey).join();
  return verdict === 'polluted'
    ? [culprits, ...polluters.filter((list) => keyOf(list) !== keyOf(culprits))]
    : polluters;
}

/** Searches for the first failure that is waiting, then tests the rest against its verdict, and so on. */
async function findCauses(tools: Tools, run: FailingRun, known: Known, focus = EVERYTHING): Promise<Known> {
  const { causes, waiting } = known;
  const of = waiting.size;
  const common = { history: run.history, otherOrders: new OtherOrders(run), testedBefore: new Set<TestFailure>() };
  const earlierLooks: EarlierLooks = new Map();
  let polluters: Suspect[][] = [];
  for (const failure of waiting.keys()) {
    const { name, file } = failure;
    tools.progress.show({ type: 'notice', code: 'diagnosing', name, file, number: of - waiting.size + 1, of });
    const onAttempt = (attempt: Attempt): void => void waiting.set(failure, attempt);
    const testedForOtherCause = failure.kind === 'test' && common.testedBefore.has(failure);
    const background = { polluters, otherOrders: common.otherOrders, testedForOtherCause, onAttempt };
    const investigate: Investigate = async (inRun, victim) =>
      isolate(tools, await triage(tools, inRun, victim, onAttempt), background);
    const choose = (): Promise<Investigation | undefined> => focus.choose(run, failure, investigate);
    // A failing run that was itself a fork has to be made again too, which is for the caller to do.
    const investigation = await (run.history.run.forked ? choose() : againIfMisled(tools, choose));
    waiting.delete(failure);
    if (!investigation) continue;

    const { diagnosis } = investigation;
    polluters = withPollutersOf(diagnosis, polluters);
    const sharing: TestFailure[] = [];
    let cause: Cause = { investigation, groups: [], explanations: [] };
    const grow = (more: Partial<Cause>): void => {
      cause = { ...cause, ...more };
      for (const victim of [failure, ...sharing]) causes.set(victim, cause);
      for (const victim of sharing) waiting.delete(victim);
    };
    grow({});
    if (isOrderDependent(diagnosis)) tools.progress.show({ type: 'cause', finding: findingOf(tools, cause, failure) });

    const failures = focus.covers(accusedOf(diagnosis)) ? [...waiting.keys()] : [];
    for await (const group of share(tools, investigation, { ...common, failures })) {
      sharing.push(...group.victims);
      grow({ groups: [...cause.groups, group] });
    }
    if (!tools.settings.explain || !isOrderDependent(diagnosis)) continue;
    for await (const explanation of explain(tools, investigation, sharing, earlierLooks))
      grow({ explanations: [...cause.explanations, explanation] });
  }
  return known;
}

const ENDS = {
  passes: 'no-further-polluter',
  'still-fails': 'fails-without-culprits',
  'did-not-run': 'not-run-without-culprits',
} as const;

/** For `--all`. */
async function findFurtherPolluters(tools: Tools, run: FailingRun, { causes, further }: Known): Promise<void> {
  const polluted = [...causes].filter(([, { investigation }]) => investigation.diagnosis.verdict === 'polluted');
  const unexplained = { ...tools, settings: { ...tools.settings, explain: false } };
  const reruns = furtherCauses(
    tools,
    run,
    polluted.map(([victim]) => victim),
    {
      without: distinct(polluted.flatMap(([victim, cause]) => blamedIn(tools, cause, victim))),
      causesOf: async (mended, failures) => (await findCauses(unexplained, mended, nothingKnownOf(failures))).causes,
    },
  );
  for await (const rerun of reruns) {
    const { culprits = [] } = further.get(rerun.victim) ?? {};
    if (rerun.outcome !== 'new-polluter') further.set(rerun.victim, { culprits, end: { code: ENDS[rerun.outcome] } });
    else further.set(rerun.victim, { culprits: [...culprits, findingOf(tools, rerun.cause, rerun.failure).culprits] });
  }
}

export interface Diagnosed {
  failure: Failure;
  finding: Finding;
  /** The finding's culprits, as suspects. */
  accused: Suspect[];
}

/** Gives a finding for each failure, in their order. If the work is `stopped`, they hold what was known by then. */
export async function diagnose(
  tools: Tools,
  run: FailingRun,
  failures: Failure[],
  focus?: Focus,
): Promise<{ diagnosed: Diagnosed[]; stopped?: Stopped }> {
  const known = nothingKnownOf(failures);
  let stopped: Stopped | undefined;
  try {
    await findCauses(tools, run, known, focus);
    if (tools.settings.all) await findFurtherPolluters(tools, run, known);
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    stopped = error;
  }
  const { causes, waiting, further } = known;
  const failingOrder = failingOrderOf(tools.open, run);
  const diagnosed = failures
    .filter((failure) => causes.has(failure) || waiting.has(failure))
    .map((failure) => {
      const cause = causes.get(failure);
      const accused = cause ? accusedOf(cause.investigation.diagnosis) : [];
      const draft = cause
        ? findingOf(tools, cause, failure, further.get(failure))
        : unfinishedFinding(tools.open, failure, waiting.get(failure));
      return {
        failure,
        accused,
        finding: { ...inViewOfServers(tools, run.history, failure, draft, accused), failingOrder },
      };
    });
  return { diagnosed, stopped };
}
