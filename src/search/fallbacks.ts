// The first attempt at a victim uses the fastest method. When its outcomes suggest that the method is at fault, a
// fallback changes one thing and the diagnosis is made again. Each fallback is tried at most once.

import type { Verdict } from '../model/finding.js';
import type { Restoration } from '../model/restoration.js';
import type { Outcome } from './lab.js';
import { RUNS_TO_BE_STUCK } from './policy.js';

/** How the probes of one attempt are run and judged. */
export interface Method {
  /** Warm processes may run the probes, and several may run at once. */
  shortcuts: boolean;
  /** Two failures count as the same if their messages differ only in their values. */
  ignoreValues: boolean;
  restore?: Restoration;
}

export const FIRST_METHOD: Method = { shortcuts: true, ignoreValues: false };

export type Fallback =
  /** Look for a store whose restoration changes the victim's outcome alone, and restore it before each probe. */
  | 'restore-stores'
  | 'ignore-values'
  /** Run each probe in a new process, one at a time. */
  | 'no-shortcuts';

export interface AttemptSummary {
  /** The fallback that led to it. */
  fallback?: Fallback;
  /** It goes on from the attempt before it, with the same method, and includes that one's outcomes. */
  continues?: boolean;
  /** Its verdict, or why it was broken off. */
  end: Verdict | 'did-not-pass-alone' | 'message-varies';
  /** The outcomes of the victim alone, in order. */
  alone: Outcome[];
  /** The victim has failed with the original message but for its values. */
  sawOtherValues: boolean;
  usedShortcuts: boolean;
}

function outcomesAlone(attempts: AttemptSummary[]): Outcome[] {
  return attempts.filter((_, at) => !attempts[at + 1]?.continues).flatMap(({ alone }) => alone);
}

/** What to try after these attempts; undefined when the last one's verdict stands. */
export function nextFallback(attempts: AttemptSummary[]): Fallback | undefined {
  const last = attempts.at(-1);
  if (!last) return undefined;
  const { end, alone, sawOtherValues, usedShortcuts } = last;
  const inDoubt = end === 'flaky' || end === 'inconclusive';
  // The probes may have left something behind that changed the victim's outcome for good.
  const settledAlone = new Set(outcomesAlone(attempts).slice(-RUNS_TO_BE_STUCK)).size === 1;
  // The first run alone may be cold. If the others agree among themselves, a shortcut explains the difference.
  const shortcutsAgree = new Set(alone.slice(1)).size < 2;
  const applicable: [Fallback, boolean][] = [
    ['restore-stores', end === 'did-not-pass-alone' || (inDoubt && settledAlone)],
    ['ignore-values', end === 'message-varies' || (end === 'inconclusive' && sawOtherValues)],
    ['no-shortcuts', inDoubt && usedShortcuts && shortcutsAgree],
  ];
  return applicable.find(([name, applies]) => applies && !attempts.some(({ fallback }) => fallback === name))?.[0];
}

/** It passed alone at first, and has failed ever since: a probe changed something that outlives the process. */
export function gotStuck(attempts: AttemptSummary[]): boolean {
  const alone = outcomesAlone(attempts);
  const since = alone.findIndex((outcome) => outcome !== 'passed');
  return since > 0 && alone.length - since >= RUNS_TO_BE_STUCK && !alone.includes('passed', since);
}
