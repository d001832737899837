// What the first run's statements say about a victim. They show who wrote, and never that this is why it fails.

import { type Failure, failureKey } from '../../model/failure.js';
import type { RunHistory } from '../../model/run-history.js';
import { overlaps, type ServerUse } from '../../model/server-use.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Tools } from '../lab/tools.js';

export const commitsAmong = (uses: ServerUse[] = [], touched: ServerUse[]): ServerUse[] =>
  uses.filter((use) => use.access === 'commit' && touched.some((other) => overlaps(use, other)));

/** The nearest before the victim first, and the victim itself last. */
export function writersOf(history: RunHistory, victim: Failure): { test: TestInfo; use: ServerUse }[] {
  const touched = history.usesOf(victim);
  // Where lines are known at all, a write without one is a framework's, as it loads fixtures.
  const hasLines = history.run.tests.some(({ uses }) => uses?.some(({ site }) => site));
  const rankOf = ({ at, test }: { at: number; test: TestInfo }): number => {
    if (testKey(test) === failureKey(victim)) return Infinity;
    return at <= victim.at ? victim.at - at : at;
  };
  return history.run.tests
    .toSorted((left, right) => rankOf(left) - rankOf(right))
    .flatMap(({ test, uses }) => {
      const use = commitsAmong(uses, touched).find(({ site }) => site || !hasLines);
      return use ? { test, use } : [];
    });
}

/** Whether each probe of this victim may add to a database that cannot be put back. */
export function spoilsDatabase(
  { servers, settings }: Pick<Tools, 'servers' | 'settings'>,
  history: RunHistory,
  victim: Failure,
): boolean {
  const mayWrite = settings.reset === undefined && history.usesOf(victim).length > 0;
  return mayWrite && writersOf(history, victim).some(({ use }) => servers.refusalOf(use.server));
}
