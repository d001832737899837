import { type Evidence, isOrderDependent, type Verdict, type VerifiedCommand } from '../model/finding.js';
import type { Suspect } from '../model/suspect.js';
import { without } from './confirm.js';
import { type Isolated, isolateNoisy, isolateSteady } from './isolate.js';
import type { Outcome } from './lab.js';
import { isFlakyAlone } from './noise.js';
import { RUNS_TO_FAIL_ALONE } from './policy.js';
import type { Trials } from './trials.js';

export interface Case {
  /** What ran before the victim: first its own lane, then, if there is more, everything. */
  suspectSets: Suspect[][];
  /** Likely culprits, the likeliest first. Each list is tried with the first set that holds it. */
  guesses: Suspect[][];
  /** Other orders, each as what runs before the victim, in which it might pass. */
  otherOrders(): Iterable<Suspect[]> | AsyncIterable<Suspect[]>;
  /** Alone it fails in another way, and not merely with other values, so its original failure has a cause of its own. */
  failsOtherwiseAlone?(): boolean;
  /** It has been in shared probes, where it might have fitted by luck, so an accusation takes one more run of each kind. */
  testedForOtherCause?: boolean;
  /** How often it has to fail alone before that is believed. */
  runsAlone?: number;
  /** Looks for a failure that needs tests to overlap, and gives the files involved. */
  findRace?(): Promise<string[] | undefined>;
}

export interface Diagnosis {
  verdict: Verdict;
  culprits: Suspect[];
  /** Those of `culprits` that have to run for the failure to show, but do no harm. */
  unaccused?: Suspect[];
  /** The unaccused only let time pass: a wait of this many milliseconds does as well. */
  waitMs?: number;
  evidence: Evidence;
  reproduce?: VerifiedCommand;
  /** For `inconclusive`: the shortest list after which the victim failed. */
  smallest?: Suspect[];
  /** For `race`. */
  files?: string[];
}

function count(outcomes: Outcome[], failures: Outcome[]): { runs: number; failed: number } {
  const ran = outcomes.filter((outcome) => outcome !== 'unclear');
  return { runs: ran.length, failed: ran.filter((outcome) => failures.includes(outcome)).length };
}

/** Those without which the victim still fails, if in another way. Where that holds for all, each is a polluter. */
function onlyShapingTheFailure(culprits: Suspect[], trials: Trials): Suspect[] {
  const shaping = culprits.filter((culprit) => {
    const outcomes = trials.seen(without(culprits, culprit, trials.lab));
    return outcomes.length > 0 && outcomes.every((outcome) => outcome === 'different');
  });
  return shaping.length < culprits.length ? shaping : [];
}

export function conclude(verdict: Verdict, trials: Trials, found?: Isolated): Diagnosis {
  const { culprits = [], reproduce } = found ?? {};
  // Without its only culprit the victim is the only test that runs, so those runs are runs alone too.
  const [only] = culprits.length === 1 ? culprits : [];
  const control = only ? without(culprits, only, trials.lab) : [];
  const alone = [...trials.seen([]), ...(control.length > 0 ? trials.seen(control) : [])];
  const failures: Outcome[] = verdict === 'polluted' ? ['failed'] : ['failed', 'different'];
  const evidence = { withCulprits: count(found ? trials.seen(culprits) : [], failures), alone: count(alone, failures) };
  const unaccused = verdict === 'polluted' ? onlyShapingTheFailure(culprits, trials) : [];
  const smallest = verdict === 'inconclusive' ? trials.smallest : undefined;
  return { verdict, culprits, unaccused, evidence, reproduce, smallest };
}

/** The verdict for a victim that has failed in the first run. `trials` looks for its failure. */
export async function decide(victim: Case, trials: Trials): Promise<Diagnosis> {
  await trials.fill([], 1);
  const [alone] = trials.seen([]);
  if (alone === 'unclear') return conclude('inconclusive', trials);
  if (alone === 'passed') return findPolluters(victim, trials);
  return (
    (victim.failsOtherwiseAlone?.() && (await findPollutersOfBrittle(victim, trials))) || findSetters(victim, trials)
  );
}

async function findPollutersOfBrittle({ suspectSets }: Case, trials: Trials): Promise<Diagnosis | undefined> {
  for (const suspects of suspectSets) {
    if (suspects.length === 0 || !(await trials.holds(suspects, undefined, 1))) continue;
    const found = await isolateSteady(suspects, trials);
    return found && !trials.seen([]).includes('passed') ? conclude('polluted', trials, found) : undefined;
  }
  return undefined;
}

async function findPolluters(
  { suspectSets, guesses, testedForOtherCause, findRace }: Case,
  trials: Trials,
): Promise<Diagnosis> {
  const [ownLane = []] = suspectSets;
  const setOf = (guess: Suspect[]): number =>
    guess.every((one) => one.kind === 'load' || ownLane.includes(one)) ? 0 : suspectSets.length - 1;
  for (const [at, suspects] of suspectSets.entries()) {
    const found = await isolateSteady(
      suspects,
      trials,
      guesses.filter((guess) => setOf(guess) === at),
      testedForOtherCause,
    );
    if (found) return conclude('polluted', trials, found);
    if (trials.smallest) break;
  }
  const files = trials.smallest ? undefined : await findRace?.();
  if (files) return { ...conclude('race', trials), files };
  return weighNoise(suspectSets.at(-1) ?? [], trials);
}

async function weighNoise(suspects: Suspect[], trials: Trials): Promise<Diagnosis> {
  const found = await isolateNoisy(suspects, trials);
  if (typeof found === 'object' && found.reproduce) {
    return conclude(trials.target === 'failed' ? 'polluted' : 'brittle', trials, found);
  }
  return conclude((await isFlakyAlone(trials)) ? 'flaky' : 'inconclusive', trials);
}

async function findSetters(victim: Case, failures: Trials): Promise<Diagnosis> {
  const { runsAlone = RUNS_TO_FAIL_ALONE } = victim;
  const trials = failures.lookingFor('passed');
  // A flaky victim can fail its first run alone by chance, so any later pass alone leads to the search in noise.
  const passesAlone = async (runs: number): Promise<boolean> => (await trials.fill([], runs)).hits > 0;
  const asFlaky = (): Promise<Diagnosis> => weighNoise(victim.suspectSets.at(-1) ?? [], failures);
  if (await passesAlone(2)) return asFlaky();
  for await (const order of victim.otherOrders()) {
    if (order.length === 0 || !(await trials.holds(order, undefined, 1))) continue;
    const found = await isolateSteady(order, trials);
    if (found) return conclude('brittle', trials, found);
    return (await passesAlone(runsAlone)) ? asFlaky() : weighNoise(order, trials);
  }
  if (await passesAlone(runsAlone - 1)) return asFlaky();
  const { verified, passes } = await trials.lab.verify([], 1);
  if (verified) trials.record([], 'failed');
  if (await passesAlone(passes > 0 ? 2 * runsAlone : runsAlone)) return asFlaky();
  return { ...conclude('fails-alone', trials), reproduce: verified };
}

export function accusedOf({ culprits, unaccused = [] }: Diagnosis): Suspect[] {
  return culprits.filter((culprit) => !unaccused.includes(culprit));
}

/** Shared probes take one run for each outcome, so they need culprits that always work, and that are all to blame. */
export function isShareable({ verdict, evidence, unaccused }: Diagnosis): boolean {
  const { runs, failed } = evidence.withCulprits;
  return isOrderDependent({ verdict }) && failed === (verdict === 'polluted' ? runs : 0) && !unaccused?.length;
}
