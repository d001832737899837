// Follows one failure to its verdict: a first attempt, then each fallback that search/fallbacks.ts asks for.

import type { Failure } from '../../model/failure.js';
import type { OtherOrder } from '../../model/note.js';
import type { Suspect } from '../../model/suspect.js';
import { failsOtherwiseAlone, variantsOf } from '../../search/evidence.js';
import type { AttemptSummary, Fallback, Method } from '../../search/fallbacks.js';
import { FIRST_METHOD, gotStuck, nextFallback } from '../../search/fallbacks.js';
import { RUNS_TO_FAIL_LOADING } from '../../search/policy.js';
import { findRace } from '../../search/race.js';
import { Trials } from '../../search/trials.js';
import type { Case, Diagnosis } from '../../search/verdict.js';
import { conclude, decide } from '../../search/verdict.js';
import type { Probing } from '../diagnose/probing.js';
import type { Experiment } from '../lab/experiment.js';
import { conditionsOf, probeVictim, runsWarm } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';
import { MessageVaries, serialLab, WarmMisleads } from '../lab/serial-lab.js';
import { wordsAt } from '../lab/source-words.js';
import type { Tools } from '../lab/tools.js';
import { checkVerdict } from '../lab/warm-trust.js';
import { guessesFromWriters, isBeyondRepair } from '../triage/server-writers.js';
import { targetOf } from '../triage/target.js';
import { learnVictimPrerequisites } from '../triage/victim-prerequisites.js';
import { withoutBystanders } from './bystanders.js';
import { guessesFromCauses, guessesFromChanges } from './guesses.js';
import type { OtherOrders } from './other-orders.js';
import { parallelLab, raceCaseOf } from './parallel-lab.js';
import type { StoredState } from './stored-state.js';
import { findRestoration, storedStateOf } from './stored-state.js';
import { findStrayCulprit } from './stray-error.js';

/** What the victims of one run share. */
export interface Background {
  run: FailingRun;
  /** The culprits of earlier victims, the latest first. */
  causes: Suspect[][];
  otherOrders: OtherOrders;
  /** The victim has been tested against another's culprits. */
  testedForOtherCause: boolean;
  /** Told of each new attempt, so that a report which is cut short can say how far it got. */
  onAttempt(probing: Probing): void;
}

interface MadeAttempt extends AttemptSummary {
  probing: Probing;
  diagnosis?: Diagnosis;
}

export interface Investigation extends Probing {
  diagnosis: Diagnosis;
  /** How many suspects the search started from. */
  suspects: number;
  storedState?: StoredState;
  /** See `gotStuck`. */
  stuck: boolean;
}

export async function investigate(tools: Tools, background: Background, failure: Failure): Promise<Investigation> {
  const { run } = background;
  const target = await targetOf(tools.prober, run, failure);
  const first = await runAlone(tools, background, { run, ...target, method: FIRST_METHOD });
  const passesAlone = first.trials.seen([]).at(-1) === 'passed';
  if (!passesAlone && isBeyondRepair(tools, run.history, failure))
    return { ...first, diagnosis: conclude('inconclusive', first.trials), suspects: 0, stuck: false };
  let last = passesAlone ? await search(tools, background, first) : summarise(tools, first, 'did-not-pass-alone');
  const attempts = [last];
  for (let fallback = nextFallback(attempts); fallback; fallback = nextFallback(attempts)) {
    last = { ...(await fallBack(tools, background, last, fallback)), fallback };
    attempts.push(last);
  }
  const { probing, diagnosis = conclude('inconclusive', probing.trials) } = last;
  await checkVerdict(tools, probing.experiment, diagnosis, probing.trials);
  const accuses = diagnosis.culprits.length > 0;
  const stuck = !accuses && gotStuck(attempts);
  // It has never run without these loads, so one of them may be its polluter.
  const isHidden = diagnosis.verdict === 'fails-alone' && run.planner.guardsAddedTo([target.end.file]).length > 0;
  return {
    ...probing,
    diagnosis: stuck || isHidden ? { ...diagnosis, verdict: 'inconclusive', reproduce: undefined } : diagnosis,
    suspects: countSuspects(probing.experiment, diagnosis.culprits),
    storedState: accuses ? await storedStateOf(tools, probing.experiment, diagnosis) : undefined,
    stuck,
  };
}

async function fallBack(
  tools: Tools,
  background: Background,
  last: MadeAttempt,
  fallback: Fallback,
): Promise<MadeAttempt> {
  const { experiment, trials } = last.probing;
  const again = async (change: Partial<Method>): Promise<MadeAttempt> => {
    const method = { ...experiment.method, ...change };
    return search(tools, background, await runAlone(tools, background, { ...experiment, method }));
  };
  switch (fallback) {
    case 'ignore-values':
      return again({ ignoreValues: true });
    case 'no-shortcuts':
      return again({ shortcuts: false });
    case 'restore-stores': {
      // A restored store takes a new process, so the outcome to compare with has to come from one too.
      const wasWarm = runsWarm(tools, experiment.method) && trials.seen([]).length > 1;
      const now = wasWarm ? (await probeVictim(tools.prober, experiment, [])).outcome : trials.seen([]).at(-1);
      const restore = await findRestoration(tools, experiment, now);
      if (restore) return again({ restore });
      return { ...(last.diagnosis ? last : await search(tools, background, last.probing)), continues: true };
    }
  }
}

/** Begins an attempt. */
async function runAlone(tools: Tools, background: Background, experiment: Experiment): Promise<Probing> {
  const lab = serialLab(tools, experiment);
  const trials = new Trials(lab, 'failed');
  const probing = { experiment, lab, trials, ordersTried: new Set<OtherOrder>() };
  background.onAttempt(probing);
  tools.progress.show({ type: 'phase', phase: 'running the victim alone' });
  const outcome = await trials.run([]);
  const isUnexpected = outcome === 'different' || outcome === 'unclear';
  if (isUnexpected && (await learnVictimPrerequisites(tools.prober, experiment))) await trials.run([]);
  return probing;
}

async function search(tools: Tools, background: Background, probing: Probing): Promise<MadeAttempt> {
  try {
    const found =
      (await findStrayCulprit(tools, probing)) ??
      (await withoutBystanders(tools, {
        probing,
        diagnosis: await decide(caseOf(tools, background, probing), probing.trials),
      }));
    // That a mere wait brings the failure is an answer, which no other method would change.
    return { ...summarise(tools, probing, found.diagnosis.waitMs ? 'polluted' : found.diagnosis.verdict), ...found };
  } catch (error) {
    if (error instanceof MessageVaries) return summarise(tools, probing, 'message-varies');
    if (!(error instanceof WarmMisleads)) throw error;
    tools.warmProcesses.giveUp('the victim had another outcome in it than in a new process');
    return summarise(tools, probing, 'warm-misleads');
  }
}

function summarise(tools: Tools, probing: Probing, end: AttemptSummary['end']): MadeAttempt {
  const { experiment, lab, trials } = probing;
  return {
    probing,
    end,
    alone: trials.seen([]),
    sawOtherValues: variantsOf(experiment.victim.message, lab.evidence) > 0,
    usedShortcuts: runsWarm(tools, experiment.method) || lab.jobs > 1,
  };
}

function caseOf(
  tools: Tools,
  { causes, otherOrders, testedForOtherCause }: Background,
  { experiment, lab, trials, ordersTried }: Probing,
): Case {
  const { run, victim, end } = experiment;
  const suspectSets = run.history.suspectSets(victim, end.step);
  const [ownLane = []] = suspectSets;
  const mentioned = wordsAt(tools, run.history, [end.step ?? victim], victim.message);
  const wordsOfSuspect = (suspect: Suspect): Set<string> =>
    wordsAt(tools, run.history, [suspect.kind === 'load' ? suspect : suspect.test]);
  return {
    suspectSets,
    testedForOtherCause,
    guesses: [
      ...guessesFromCauses(ownLane, causes),
      ...guessesFromWriters(suspectSets.at(-1) ?? [], run.history.usesOf(victim)),
      ...guessesFromChanges(ownLane, mentioned, wordsOfSuspect),
    ],
    async *otherOrders() {
      for await (const [name, suspects] of end.step ? otherOrders.of(end.step) : otherOrders.ofFile(victim.file)) {
        tools.progress.show({ type: 'phase', phase: 'looking for an order in which it passes' });
        yield suspects;
        if (suspects.length === 0 || trials.seen(suspects).some((one) => one !== 'unclear')) ordersTried.add(name);
      }
    },
    failsOtherwiseAlone: () => failsOtherwiseAlone(victim.message, lab.evidence),
    runsAlone: end.step ? undefined : RUNS_TO_FAIL_LOADING,
    findRace() {
      const inParallel = parallelLab(tools.prober, experiment, conditionsOf(experiment, false, lab.evidence));
      return findRace(raceCaseOf(experiment), new Trials(inParallel, 'failed'), trials);
    },
  };
}

/** Those of the victim's own lane, unless a culprit ran elsewhere. */
function countSuspects({ run, victim, end }: Experiment, culprits: Suspect[]): number {
  const sets = run.history.suspectSets(victim, end.step);
  const [ownLane = []] = sets;
  const withinLane = culprits.every(
    ({ file }) => file === victim.file || ownLane.some((suspect) => suspect.file === file),
  );
  return (withinLane ? ownLane : (sets.at(-1) ?? [])).length;
}
