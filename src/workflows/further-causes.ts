// Looks past the polluters that are known, for `--all` and for `hunt --changed`.

import { type Failure, failureKey, failuresOf } from '../model/failure.js';
import { isUnder } from '../model/groups.js';
import type { Restoration } from '../model/restoration.js';
import { passesOf } from '../model/run.js';
import { RunHistory } from '../model/run-history.js';
import { type Suspect, testSuspect } from '../model/suspect.js';
import { readVictim } from '../model/victim-result.js';
import type { Plan } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { accusedOf } from '../search/verdict.js';
import { type Cause, findingOf } from './findings/findings.js';
import type { FailingRun } from './lab/failing-run.js';
import type { Tools } from './lab/tools.js';

type FurtherTools = Pick<Tools, 'open' | 'settings' | 'progress'>;

export interface Mending {
  /** The polluters to leave out. */
  without: Suspect[];
  restore?: Restoration;
  /** Also run what came after the victims, to see whether it still passes. */
  toTheEnd?: boolean;
  /** Finds the cause of each failure that is left. */
  causesOf(run: FailingRun, failures: Failure[]): Promise<Map<Failure, Cause>>;
}

/** What became of a victim in one round. It stays for another round only after a `new-polluter`. */
export type Rerun = { victim: Failure } & (
  | { outcome: 'new-polluter' | 'still-fails'; cause: Cause; failure: Failure }
  | { outcome: 'passes' | 'did-not-run'; newlyFailing: Failure[] }
);

/** The part of the run that led up to each lane's last victim. Other lanes count only where a culprit ran in one. */
function plansWithout(
  { history, planner }: FailingRun,
  victims: Failure[],
  { without: culprits, toTheEnd }: Mending,
): Plan[] {
  const mended = history.without(culprits);
  const lastOfLane = new Map(victims.map((victim) => [victim.lane, victim]));
  const ownFiles = new Set(history.run.loads.flatMap(({ lane, file }) => (lastOfLane.has(lane) ? file : [])));
  const staysInLanes = culprits.every(({ file }) => ownFiles.has(file));
  return [...lastOfLane.values()].map((victim) => {
    const step =
      victim.kind === 'test'
        ? victim.test
        : history.run.declared.find(
            ({ file, name }) => file === victim.file && isUnder(name, victim.name.slice(0, -1)),
          );
    const sets = mended.suspectSets(victim, step);
    const before = (staysInLanes ? sets[0] : sets.at(-1)) ?? [];
    const position = mended.run.tests.findIndex(({ test }) => testKey(test) === failureKey(victim));
    const following = new Set(toTheEnd && position >= 0 ? mended.run.tests.slice(position + 1) : []);
    const later = mended.tests((one) => following.has(one) && one.lane === victim.lane && one.status !== 'skipped');
    const last = later.at(-1);
    if (!step || !last) return planner.plan(before, { file: victim.file, step });
    return planner.plan([...before, testSuspect(step), ...later], { file: last.file });
  });
}

/** The accused, each hook without the named ones around it that the victim's finding has ruled out. */
export function blamedIn(tools: FurtherTools, cause: Cause, victim: Failure): Suspect[] {
  const names = findingOf(tools, cause, victim).culprits.flatMap(({ hooks = [] }) =>
    hooks.map(({ definition }) => definition?.name),
  );
  return accusedOf(cause.investigation.diagnosis).map((suspect) => {
    if (suspect.kind !== 'hook') return suspect;
    const groupHooks = suspect.test.groupHooks?.filter(({ definition }) => names.includes(definition?.name));
    return { ...suspect, test: { ...suspect.test, groupHooks } };
  });
}

function sizeWithout({ history }: FailingRun, culprits: Suspect[]): number {
  const { tests, loads } = history.without(culprits).run;
  return tests.length + loads.length;
}

/** Runs the failing order without the polluters found so far, and diagnoses what still fails, until nothing is new. */
export async function* furtherCauses(
  tools: FurtherTools,
  run: FailingRun,
  victims: Failure[],
  mending: Mending,
): AsyncIterable<Rerun> {
  if (victims.length === 0) return;
  const { without, restore, causesOf } = mending;
  const keys = new Set(victims.map(failureKey));
  const again = new Map<string, [Failure, Cause]>();
  const passed = new Set<Failure>();
  const [passedAtFirst, newlyFailing] = [passesOf(run.history.run), [] as Failure[]];
  for (const plan of plansWithout(run, victims, mending)) {
    tools.progress.show({ type: 'phase', code: 'without-culprits' });
    const rest = await run.probe(plan, { job: { inspect: { task: 'changes' } }, restore });
    for (const victim of victims) if (readVictim(rest, victim).status === 'passed') passed.add(victim);
    newlyFailing.push(...failuresOf(rest).filter((failure) => passedAtFirst.has(failureKey(failure))));
    const history = new RunHistory({ ...rest, declared: run.history.run.declared }, run.history);
    const failures = failuresOf(rest).filter((failure) => keys.has(failureKey(failure)));
    for (const found of await causesOf({ ...run, history }, failures)) again.set(failureKey(found[0]), found);
  }
  const next = { victims: [] as Failure[], without: [...without] };
  const size = sizeWithout(run, without);
  for (const victim of victims) {
    const [failure, cause] = again.get(failureKey(victim)) ?? [];
    if (!failure || !cause) {
      yield { victim, outcome: passed.has(victim) ? 'passes' : 'did-not-run', newlyFailing };
      continue;
    }
    const blamed = cause.investigation.diagnosis.verdict === 'polluted' ? blamedIn(tools, cause, failure) : [];
    // One that every plan needs, such as a file that another imports, would be found for ever.
    const isNew = blamed.length > 0 && sizeWithout(run, [...without, ...blamed]) < size;
    yield { victim, outcome: isNew ? 'new-polluter' : 'still-fails', cause, failure };
    if (isNew) next.victims.push(victim);
    if (isNew) next.without.push(...blamed);
  }
  yield* furtherCauses(tools, run, next.victims, { ...mending, without: distinct(next.without) });
}

export const distinct = (suspects: Suspect[]): Suspect[] => [
  ...new Map(suspects.map((one) => [JSON.stringify(one), one])).values(),
];
