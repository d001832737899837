// The diagnosis of a run that has been brought back:
//
//   triage → isolate → share → explain → fix → findings
//
// Each stage is a folder that returns a value, and imports no later one. The first three are done for every cause before
// any is explained, so that a diagnosis which is cut short has what is of most use.

import type { Failure, TestFailure } from '../model/failure.js';
import { type Finding, isOrderDependent } from '../model/finding.js';
import type { Fix } from '../model/fix.js';
import type { Note } from '../model/note.js';
import { Stopped } from '../model/stopped.js';
import { type Suspect, suspectKey } from '../model/suspect.js';
import { CompanyMisleads } from '../search/company.js';
import { accusedOf, type Diagnosis } from '../search/verdict.js';
import { type EarlierLooks, explain } from './explain/explain.js';
import { failingOrderOf } from './findings/failing-order.js';
import { type Cause, type FurtherPolluters, findingOf, unfinishedFinding } from './findings/findings.js';
import { inViewOfServers } from './findings/servers.js';
import { menderOf } from './fix/mender-of.js';
import { blamedIn, distinct, furtherCauses, type Rerun } from './further-causes.js';
import { type Background, type Investigation, isolate } from './isolate/isolate.js';
import { OtherOrders } from './isolate/other-orders.js';
import { isKnown, knownCulprits } from './known-causes.js';
import type { FailingRun } from './lab/failing-run.js';
import type { Riders } from './lab/riders.js';
import type { Tools } from './lab/tools.js';
import { againIfMisled } from './lab/warm-trust.js';
import { share } from './share/share.js';
import { Sifted, sift } from './triage/sift.js';
import { type Attempt, type Triaged, triage } from './triage/triage.js';

const NOT_REACHED: Fix = { mended: false, why: 'stopped', tried: [] };

export type Investigate = (run: FailingRun, failure: Failure) => Promise<Investigation>;

/** Narrows a diagnosis to the causes that are of interest. */
export interface Focus {
  /** The investigation to report for this failure, if any. */
  choose(run: FailingRun, failure: Failure, investigate: Investigate): Promise<Investigation | undefined>;
  /** Hears what the victim does alone, and may end the diagnosis by throwing. */
  onTriage?(triaged: Triaged): void;
  /** Whether every victim of these culprits is of interest. */
  covers(culprits: Suspect[]): boolean;
}

/** What is known so far. It is all that a diagnosis which is stopped has to give. */
interface Known {
  causes: Map<Failure, Cause>;
  /** The failures without a verdict, each with how far it has got. */
  waiting: Map<Failure, Attempt | undefined>;
  further: Map<Failure, FurtherPolluters>;
  /** The investigation behind each of those. */
  furtherSearches: Map<Failure, Investigation[]>;
  looks: EarlierLooks;
  fixes: Map<Failure, Fix>;
}

const nothingKnownOf = (failures: Failure[]): Known => ({
  causes: new Map(),
  waiting: new Map(failures.map((failure) => [failure, undefined])),
  further: new Map(),
  furtherSearches: new Map(),
  looks: new Map(),
  fixes: new Map(),
});

const sharersOf = ({ groups }: Cause): Failure[] => groups.flatMap(({ victims }) => victims);

function withPollutersOf({ verdict, culprits }: Diagnosis, polluters: Suspect[][]): Suspect[][] {
  const keyOf = (list: Suspect[]): string => list.map(suspectKey).join();
  return verdict === 'polluted'
    ? [culprits, ...polluters.filter((list) => keyOf(list) !== keyOf(culprits))]
    : polluters;
}

async function investigate(
  tools: Tools,
  run: FailingRun,
  failure: Failure,
  background: Background & Pick<Focus, 'onTriage'>,
  riders?: Riders,
): Promise<Investigation> {
  try {
    const triaged = await triage(tools, run, failure, background.onAttempt, riders);
    background.onTriage?.(triaged);
    return await isolate(tools, triaged, background);
  } catch (error) {
    if (!(error instanceof CompanyMisleads)) throw error;
    return investigate(tools, run, failure, { ...background, testedForOtherCause: true });
  }
}

/** Searches for the first failure that is waiting, then tests the rest against its verdict, and so on. */
async function findCauses(tools: Tools, run: FailingRun, known: Known, focus?: Focus): Promise<Known> {
  const { causes, waiting } = known;
  const of = waiting.size;
  const common = { history: run.history, otherOrders: new OtherOrders(run), testedBefore: new Set<Failure>() };
  const sifted = focus ? new Sifted() : await sift(tools, run, [...waiting.keys()]);
  let polluters: Suspect[][] = [];
  for (const failure of sifted.inOrder([...waiting.keys()])) {
    if (!waiting.has(failure)) continue;
    const { name, file } = failure;
    tools.progress.show({ type: 'notice', code: 'diagnosing', name, file, number: of - waiting.size + 1, of });
    const onAttempt = (attempt: Attempt): void => void waiting.set(failure, attempt);
    const testedForOtherCause = common.testedBefore.has(failure);
    const ofBaseline = knownCulprits(tools, run, failure);
    const background = {
      polluters: [...ofBaseline.polluters, ...polluters],
      setters: ofBaseline.setters,
      otherOrders: common.otherOrders,
      testedForOtherCause,
      onAttempt,
      onTriage: focus?.onTriage,
    };
    const choose = (): Promise<Investigation | undefined> =>
      focus?.choose(run, failure, (inRun, victim) => investigate(tools, inRun, victim, background)) ??
      investigate(
        tools,
        run,
        failure,
        background,
        sifted.ridersOf(failure, (other) => waiting.has(other)),
      );
    // A failing run that was itself a fork has to be made again too, which is for the caller to do.
    const investigation = await (run.history.run.forked ? choose() : againIfMisled(tools, choose));
    waiting.delete(failure);
    if (!investigation) continue;

    const { diagnosis } = investigation;
    polluters = withPollutersOf(diagnosis, polluters);
    let cause: Cause = { investigation, groups: [], explanations: [] };
    causes.set(failure, cause);
    if (isOrderDependent(diagnosis)) tools.progress.show({ type: 'cause', finding: findingOf(tools, cause, failure) });
    const failures = focus?.covers(accusedOf(diagnosis)) === false ? [] : [...waiting.keys()];
    for await (const group of share(tools, investigation, { ...common, failures })) {
      cause = { ...cause, groups: [...cause.groups, group] };
      for (const victim of [failure, ...sharersOf(cause)]) causes.set(victim, cause);
      for (const victim of group.victims) waiting.delete(victim);
    }
  }
  return known;
}

/** Explains those of the causes that are `wanted`, and that have no explanation yet. */
async function explainCauses(
  tools: Tools,
  { causes, looks }: Known,
  wanted = (_: Cause): boolean => true,
): Promise<void> {
  for (let cause of new Set(tools.settings.explain ? causes.values() : [])) {
    const { investigation, explanations } = cause;
    if (!isOrderDependent(investigation.diagnosis) || explanations.length > 0 || !wanted(cause)) continue;
    const victims = [...causes.keys()].filter((victim) => causes.get(victim) === cause);
    const others = sharersOf(cause).filter((victim): victim is TestFailure => victim.kind === 'test');
    for await (const explanation of explain(tools, investigation, others, looks)) {
      cause = { ...cause, explanations: [...cause.explanations, explanation] };
      for (const victim of victims) causes.set(victim, cause);
    }
  }
}

function endOf(rerun: Rerun): Note {
  if (rerun.outcome !== 'passes')
    return { code: rerun.outcome === 'did-not-run' ? 'not-run-without-culprits' : 'fails-without-culprits' };
  return { code: 'no-further-polluter', newlyFailing: rerun.newlyFailing.map(({ name }) => name.join(' › ')) };
}

/** For `--all`. */
async function findFurtherPolluters(tools: Tools, run: FailingRun, known: Known): Promise<void> {
  const { causes, further, furtherSearches } = known;
  // Only the line that wrote the leak tells which of several hooks to leave out.
  await explainCauses(tools, known, ({ investigation }) =>
    investigation.diagnosis.culprits.some(({ kind }) => kind === 'hook'),
  );
  const polluted = [...causes].filter(([, { investigation }]) => investigation.diagnosis.verdict === 'polluted');
  const unexplained = { ...tools, settings: { ...tools.settings, explain: false } };
  const reruns = furtherCauses(
    tools,
    run,
    polluted.map(([victim]) => victim),
    {
      without: distinct(polluted.flatMap(([victim, cause]) => blamedIn(tools, cause, victim))),
      toTheEnd: true,
      causesOf: async (mended, failures) => (await findCauses(unexplained, mended, nothingKnownOf(failures))).causes,
    },
  );
  for await (const rerun of reruns) {
    const { culprits = [] } = further.get(rerun.victim) ?? {};
    if (rerun.outcome !== 'new-polluter') further.set(rerun.victim, { culprits, end: endOf(rerun) });
    else {
      further.set(rerun.victim, { culprits: [...culprits, findingOf(tools, rerun.cause, rerun.failure).culprits] });
      furtherSearches.set(rerun.victim, [...(furtherSearches.get(rerun.victim) ?? []), rerun.cause.investigation]);
    }
  }
}

/** For `--fix`. */
async function mendCauses(tools: Tools, run: FailingRun, { causes, furtherSearches, fixes }: Known): Promise<void> {
  const ailments = [...new Set(causes.values())]
    .filter(({ investigation }) => isOrderDependent(investigation.diagnosis))
    .map((cause) => {
      const victims = [...causes.keys()].filter((victim) => causes.get(victim) === cause);
      return {
        ...cause,
        victims,
        further: [...new Set(victims.flatMap((victim) => furtherSearches.get(victim) ?? []))],
      };
    });
  if (ailments.length > 0) await (await menderOf(tools)).mend(run, ailments, fixes);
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
    await explainCauses(
      tools,
      known,
      ({ investigation }) => Boolean(tools.settings.all) || !isKnown(tools, investigation),
    );
    if (tools.settings.fix) await mendCauses(tools, run, known);
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    stopped = error;
  }
  const { causes, waiting, further, fixes } = known;
  const failingOrder = failingOrderOf(tools.open, run);
  const diagnosed = failures
    .filter((failure) => causes.has(failure) || waiting.has(failure))
    .map((failure) => {
      const cause = causes.get(failure);
      const accused = cause ? accusedOf(cause.investigation.diagnosis) : [];
      const draft = cause
        ? findingOf(tools, cause, failure, further.get(failure))
        : unfinishedFinding(tools.open, failure, waiting.get(failure));
      const finding = inViewOfServers(tools, run.history, failure, draft, accused);
      const fix = tools.settings.fix && isOrderDependent(finding) ? (fixes.get(failure) ?? NOT_REACHED) : undefined;
      return {
        failure,
        accused,
        finding: { ...finding, fix, failingOrder },
      };
    });
  return { diagnosed, stopped };
}
