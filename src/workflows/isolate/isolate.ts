// The third stage: follows one victim to its verdict. It searches, then tries each fallback of search/fallbacks.ts.

import type { Suspect } from '../../model/suspect.js';
import { failsOtherwiseAlone, variantsOf } from '../../search/evidence.js';
import { type AttemptSummary, type Fallback, gotStuck, type Method, nextFallback } from '../../search/fallbacks.js';
import { RUNS_TO_FAIL_LOADING } from '../../search/policy.js';
import { type Case, conclude, type Diagnosis, decide, isShareable } from '../../search/verdict.js';
import { IN_NEW_PROCESS, probeVictim } from '../lab/experiment.js';
import { passingCommand } from '../lab/own-command.js';
import { type LabTools, MessageVaries } from '../lab/serial-lab.js';
import { sourcesIn, wordsIn } from '../lab/source-words.js';
import type { Tools } from '../lab/tools.js';
import { type Attempt, beginAttempt, ignoringValues, type OnAttempt, type Triaged } from '../triage/triage.js';
import { withoutBystanders } from './bystanders.js';
import { guessesFromCauses, guessesFromChanges, guessesFromWriters } from './guesses.js';
import type { OtherOrders } from './other-orders.js';
import { racingFiles } from './parallel-lab.js';
import { findRestoration, type StoredState, storedStateOf } from './stored-state.js';
import { findStrayCulprit } from './stray-error.js';

type IsolateTools = LabTools & Pick<Tools, 'stores'>;

/** What the earlier victims of the run have brought. */
export interface Background {
  /** Their polluters, the latest first. */
  polluters: Suspect[][];
  /** Setters that a baseline has. */
  setters?: Suspect[][];
  otherOrders: OtherOrders;
  /** This victim has been tested against the culprits of one of them. */
  testedForOtherCause: boolean;
  onAttempt: OnAttempt;
}

/** A verdict, and the attempt that it rests on. */
export interface Investigation extends Attempt {
  diagnosis: Diagnosis;
  /** How many suspects the search started from. */
  suspects: number;
  storedState?: StoredState;
  /** See `gotStuck`. */
  stuck: boolean;
  /** It fails only under us: this command of the runner's own passes. */
  passesWithoutUs?: string;
}

interface Ended extends AttemptSummary {
  attempt: Attempt;
  diagnosis?: Diagnosis;
}

export async function isolate(
  tools: IsolateTools,
  { attempt: first, alone }: Triaged,
  background: Background,
): Promise<Investigation> {
  if (alone === 'spoils-database')
    return { ...first, diagnosis: conclude('inconclusive', first.trials), suspects: 0, stuck: false };
  let last = alone === 'passes' ? await search(tools, background, first) : ended(first, 'did-not-pass-alone');
  const attempts = [last];
  for (let fallback = nextFallback(attempts); fallback; fallback = nextFallback(attempts)) {
    last = { ...(await fallBack(tools, background, last, fallback)), fallback };
    attempts.push(last);
  }
  const { attempt } = last;
  const diagnosis = await withoutIdleRiders(attempt, last.diagnosis ?? conclude('inconclusive', attempt.trials));
  const { experiment, lab, trials } = attempt;
  // A race is only ever probed in new processes.
  if (!diagnosis.reproduce && diagnosis.verdict !== 'race') await lab.trust.requireFailureWhenCold(trials);
  const accuses = diagnosis.culprits.length > 0;
  const stuck = !accuses && gotStuck(attempts);
  // It has never run without these loads, so one of them may be its polluter.
  const isHidden =
    diagnosis.verdict === 'fails-alone' && experiment.run.planner.guardsAddedTo([experiment.end.file]).length > 0;
  const seemsBroken = diagnosis.verdict === 'fails-alone' && !stuck && !isHidden;
  const passesWithoutUs = seemsBroken ? await passingCommand(tools, experiment) : undefined;
  const isOpen = stuck || isHidden || passesWithoutUs !== undefined;
  return {
    ...attempt,
    passesWithoutUs,
    diagnosis: isOpen ? { ...diagnosis, verdict: 'inconclusive', reproduce: undefined } : diagnosis,
    suspects: countSuspects(attempt, diagnosis.culprits),
    storedState: accuses ? await storedStateOf(tools, experiment, diagnosis) : undefined,
    stuck,
  };
}

/** A verdict that cannot be shared gets a command for its own victim only. */
async function withoutIdleRiders({ riders, lab }: Attempt, diagnosis: Diagnosis): Promise<Diagnosis> {
  if (!riders || isShareable(diagnosis)) return diagnosis;
  riders.dismiss();
  if (!riders.command || riders.command !== diagnosis.reproduce) return diagnosis;
  const { verified = riders.command } = await lab.verify(diagnosis.culprits, 1);
  return { ...diagnosis, reproduce: verified };
}

async function fallBack(tools: IsolateTools, background: Background, last: Ended, fallback: Fallback): Promise<Ended> {
  const { experiment, lab } = last.attempt;
  const again = async (change: Partial<Method>): Promise<Ended> => {
    const changed = { ...experiment, method: { ...experiment.method, ...change } };
    return search(tools, background, await beginAttempt(tools, changed, background.onAttempt));
  };
  if (fallback === 'ignore-values') {
    const loose = ignoringValues(tools, last.attempt);
    background.onAttempt(loose);
    return { ...(await search(tools, background, loose)), continues: true };
  }
  last.attempt.riders?.dismiss();
  if (fallback === 'no-shortcuts') return again({ shortcuts: false });
  // A restored store takes a new process, so the outcome to compare with has to be known of one too.
  const runsAlone = lab.evidence.filter(({ alone }) => alone);
  const latest = runsAlone.at(-1);
  const now = latest?.warm && runsAlone.length > 1 ? await probeVictim(experiment, [], IN_NEW_PROCESS) : latest;
  const restore = await findRestoration(tools.stores, experiment, now?.outcome);
  if (restore) return again({ restore });
  return { ...(last.diagnosis ? last : await search(tools, background, last.attempt)), continues: true };
}

async function search(tools: LabTools, background: Background, attempt: Attempt): Promise<Ended> {
  try {
    const found =
      (await findStrayCulprit(tools, attempt)) ??
      (await withoutBystanders(tools, {
        attempt,
        diagnosis: await decide(caseOf(tools, background, attempt), attempt.trials),
      }));
    // That a mere wait brings the failure is an answer, which no other method would change.
    return { ...ended(attempt, found.diagnosis.waitMs ? 'polluted' : found.diagnosis.verdict), ...found };
  } catch (error) {
    if (error instanceof MessageVaries) return ended(attempt, 'message-varies');
    throw error;
  }
}

function ended(attempt: Attempt, end: AttemptSummary['end']): Ended {
  const { experiment, lab, trials } = attempt;
  return {
    attempt,
    end,
    alone: trials.seen([]),
    sawOtherValues: variantsOf(experiment.victim.message, lab.evidence) > 0,
    usedShortcuts: lab.evidence.some(({ warm }) => warm) || lab.jobs > 1,
  };
}

function caseOf(
  { open, progress }: LabTools,
  { polluters, setters = [], otherOrders, testedForOtherCause }: Background,
  attempt: Attempt,
): Case {
  const { experiment, lab, trials, ordersTried } = attempt;
  const { run, victim, end } = experiment;
  const suspectSets = run.history.suspectSets(victim, end.step);
  const [ownLane = []] = suspectSets;
  const sourceOf = sourcesIn(open.project.root, run.history);
  const mentioned = wordsIn([victim.message], sourceOf(end.step ?? victim));
  return {
    suspectSets,
    testedForOtherCause,
    guesses: [
      // An attempt that goes on from another starts where that one was.
      ...(trials.smallest?.length ? [trials.smallest] : []),
      ...guessesFromCauses(ownLane, polluters),
      ...guessesFromWriters(suspectSets.at(-1) ?? [], run.history.usesOf(victim)),
      ...guessesFromChanges(ownLane, mentioned, (one) => wordsIn(sourceOf(one.kind === 'load' ? one : one.test))),
    ],
    async *otherOrders() {
      if (setters.length > 0) progress.show({ type: 'phase', code: 'seeking-pass' });
      yield* setters;
      for await (const [name, suspects] of end.step ? otherOrders.of(end.step) : otherOrders.ofFile(victim.file)) {
        progress.show({ type: 'phase', code: 'seeking-pass' });
        yield suspects;
        if (suspects.length === 0 || trials.seen(suspects).some((one) => one !== 'unclear')) ordersTried.add(name);
      }
    },
    failsOtherwiseAlone: () => failsOtherwiseAlone(victim.message, lab.evidence),
    runsAlone: end.step ? undefined : RUNS_TO_FAIL_LOADING,
    findRace: () => racingFiles(attempt),
  };
}

/** Those of the victim's own lane, unless a culprit ran elsewhere. */
function countSuspects({ experiment: { run, victim, end } }: Attempt, culprits: Suspect[]): number {
  const sets = run.history.suspectSets(victim, end.step);
  const [ownLane = []] = sets;
  const withinLane = culprits.every(
    ({ file }) => file === victim.file || ownLane.some((suspect) => suspect.file === file),
  );
  return (withinLane ? ownLane : (sets.at(-1) ?? [])).length;
}
