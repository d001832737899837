import { shuffled } from '../agent/shuffle.cjs';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { loadSuspect, type Suspect, testSuspect } from './suspect.js';
import type { Lineup } from './suspects.js';

/** Shuffles are a long shot, so they are tried only on suites that take less than this. */
const CHEAP_SUITE_MS = 10_000;
const SHUFFLES = [1, 2];

const pathOf = ({ project, file, name }: TestInfo): string[] => [`${project} ${file}`, ...name.slice(0, -1)];

/** Moves the victim's own groups to the end, so that each group stays together when the victim runs last. */
function leadingUpTo(victim: TestInfo, tests: Suspect[]): Suspect[] {
  const home = pathOf(victim);
  const closeness = (suspect: Suspect): number => {
    const other = suspect.kind === 'load' ? [] : pathOf(suspect.test);
    const apart = home.findIndex((title, depth) => title !== other[depth]);
    return apart < 0 ? home.length : apart;
  };
  return [...tests].sort((left, right) => closeness(left) - closeness(right));
}

/** Shuffles files, groups and tests, each among their siblings. */
export function shuffleGroups(tests: Suspect[], seed: number, depth = 0): Suspect[] {
  const groups = new Map<string, Suspect[]>();
  for (const suspect of tests) {
    const key = suspect.kind === 'load' ? suspect.file : (pathOf(suspect.test)[depth] ?? testKey(suspect.test));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(suspect);
  }
  return shuffled([...groups], seed, ([key]) => key).flatMap(([, members]) =>
    members.length > 1 && depth < 20 ? shuffleGroups(members, seed, depth + 1) : members,
  );
}

/** Orders in which a victim that fails alone might pass, the cheapest and likeliest first. */
export function* otherOrders(victim: TestInfo, before: Suspect[], lineup: Lineup): Iterable<Suspect[]> {
  const { run } = lineup;
  const executed = new Map(
    lineup.tests().flatMap((suspect) => (suspect.kind === 'load' ? [] : [[testKey(suspect.test), suspect] as const])),
  );
  const fatal = new Set(run.tests.filter(({ status }) => status === 'unfinished').map(({ test }) => testKey(test)));
  const broken = new Set(run.errors.filter(({ kind }) => kind === 'load').map(({ file }) => file));
  // A setter must share the victim's memory; one that left a file behind would have cured it by now.
  const isolated = !lineup.sharesMemory;
  const declared = run.declared.filter(
    (test) => !test.skipped && !fatal.has(testKey(test)) && (!isolated || test.file === victim.file),
  );
  const position = declared.findIndex((test) => testKey(test) === testKey(victim));
  const all = declared.map(({ skipped: _, ...test }) => executed.get(testKey(test)) ?? testSuspect(test));
  const others = all.filter((_, at) => at !== position);
  const earlier = all.slice(0, Math.max(position, 0));
  const tried = new Set(before);
  const loads = lineup.files.filter(
    (file) => !isolated && file !== victim.file && !broken.has(file) && !all.some((s) => s.file === file),
  );
  const orders = [
    earlier.filter(({ file }) => file === victim.file),
    others.filter((suspect) => !tried.has(suspect)),
    earlier,
    [...loads.map((file) => loadSuspect(file)), ...others],
  ];
  for (const order of orders) yield leadingUpTo(victim, order);
  if (run.endedAt - run.startedAt > CHEAP_SUITE_MS) return;
  for (const seed of SHUFFLES) yield leadingUpTo(victim, shuffleGroups(others, seed));
}
