// Runners run a file's or a group's tests together, so every order that we make up keeps them together too.

import type { GroupHook, TestInfo } from '../protocol/job.cjs';
import { shuffled } from '../protocol/shuffle.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Suspect } from './suspect.js';

type Group = [key: string, members: Suspect[]];

/** A test's file, then the titles of the groups around it. */
function pathOf({ project, file, name }: TestInfo): string[] {
  return [`${project} ${file}`, ...name.slice(0, -1)];
}

const holdersOf = (suspect: Suspect): string[] => (suspect.kind === 'load' ? [] : pathOf(suspect.test));

/** Gathers each file and group where its first test is, then lets `arrange` order the siblings at every level. */
export function byGroup(tests: Suspect[], arrange = (groups: Group[]): Group[] => groups, depth = 0): Suspect[] {
  const groups = new Map<string, Suspect[]>();
  for (const suspect of tests) {
    const key = holdersOf(suspect)[depth] ?? (suspect.kind === 'load' ? suspect.file : testKey(suspect.test));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(suspect);
  }
  return arrange([...groups]).flatMap(([, members]) =>
    members.length > 1 && members.some((member) => depth < holdersOf(member).length)
      ? byGroup(members, arrange, depth + 1)
      : members,
  );
}

/** Shuffles files, groups and tests, each among their siblings. */
export function shuffleGroups(tests: Suspect[], seed: number): Suspect[] {
  return byGroup(tests, (groups) => shuffled(groups, seed, ([key]) => key));
}

/** Moves the wanted tests as far forward as they can go. */
export function toFront(tests: Suspect[], isWanted: (test: Suspect) => boolean): Suspect[] {
  const rank = ([, members]: Group): number => Number(!members.some(isWanted));
  return byGroup(tests, (groups) => groups.sort((left, right) => rank(left) - rank(right)));
}

/** Moves the victim's own groups to the end, where the victim can follow them. */
export function leadingUpTo(victim: TestInfo, tests: Suspect[]): Suspect[] {
  const home = pathOf(victim);
  const closeness = (suspect: Suspect): number => {
    const other = holdersOf(suspect);
    const firstDifferent = home.findIndex((title, depth) => title !== other[depth]);
    return firstDifferent < 0 ? home.length : firstDifferent;
  };
  return [...tests].sort((left, right) => closeness(left) - closeness(right));
}

/** Whether a name begins with these titles, as that of each test in their group does. */
export function isUnder(name: string[], titles: string[]): boolean {
  return titles.every((title, depth) => name[depth] === title);
}

/** Whether each hook around a test is one of a group that holds the other too. A fixture may run anew for either. */
export function hasNoHookBeyond(test: TestInfo, other: TestInfo): boolean {
  const [own, others] = [pathOf(test), pathOf(other)];
  const isCommon = ({ depth, definition }: GroupHook): boolean =>
    !definition && isUnder(others, own.slice(0, depth + 1));
  return test.groupHooks?.every(isCommon) ?? false;
}
