// The causes of a baseline, in the terms of this run. They only order the search: each is confirmed like any other.
import type { Failure } from '../model/failure.js';
import { type Culprit, culpritsKey, type KnownCause, victimKey } from '../model/finding.js';
import { loadSuspect, type Suspect } from '../model/suspect.js';
import { projectPath } from '../project/open-project.js';
import { GUESSES } from '../search/policy.js';
import { accusedOf } from '../search/verdict.js';
import { culpritOf, victimOf } from './findings/culprits.js';
import type { Investigation } from './isolate/isolate.js';
import type { FailingRun } from './lab/failing-run.js';
import type { Tools } from './lab/tools.js';

type KnownTools = Pick<Tools, 'open' | 'settings'>;

/** The lists of known polluters and setters that may be this victim's, those of the same test first. */
export function knownCulprits(
  { open, settings: { known = [] } }: KnownTools,
  { history }: FailingRun,
  failure: Failure,
): Record<'polluters' | 'setters', Suspect[][]> {
  const victim = victimOf(open, failure);
  const tests = known.length > 0 ? history.runnable() : [];
  const suspectOf = (culprit: Culprit): Suspect | undefined => {
    const file = projectPath(open, culprit.file);
    if (culprit.kind === 'load') return history.files.includes(file) ? loadSuspect(file) : undefined;
    const isIt = (one: Suspect): boolean =>
      one.kind !== 'load' &&
      victimKey(culpritOf(open, { ...one, kind: culprit.kind as 'test' | 'hook' })) === victimKey(culprit);
    return tests.find((one) => one.file === file && isIt(one));
  };
  const nearness = (cause: KnownCause): number =>
    Number(victimKey(cause.victim) === victimKey(victim)) + Number(cause.victim.file === victim.file);
  const listsOf = (causes: KnownCause[]): Suspect[][] => {
    const inOrder = causes.toSorted((left, right) => nearness(right) - nearness(left));
    const distinct = new Map(inOrder.map(({ culprits }) => [culpritsKey(culprits), culprits]));
    return [...distinct.values()].flatMap((culprits) => {
      const list = culprits.flatMap((culprit) => suspectOf(culprit) ?? []);
      return list.length === culprits.length ? [list] : [];
    });
  };
  const setters = known.filter((cause) => cause.verdict === 'brittle' && nearness(cause) > 0);
  return {
    polluters: listsOf(known.filter(({ verdict }) => verdict === 'polluted')),
    setters: listsOf(setters).slice(0, GUESSES.knownCauses),
  };
}

export function isKnown({ open, settings: { known = [] } }: KnownTools, { diagnosis }: Investigation): boolean {
  const key = culpritsKey(accusedOf(diagnosis).map((suspect) => culpritOf(open, suspect)));
  return known.some(({ verdict, culprits }) => verdict === diagnosis.verdict && culpritsKey(culprits) === key);
}
