import type { RunnerCache } from '../../../src/protocol/events.cjs';

/** How much a sequencer is let see of the results that the user's last run saved. */
export type CacheView = 'all' | 'nothing' | 'timings';

/** The orders in which the project's own sequencer puts the files, with and without those results. */
export async function cachedOrders(
  failed: string[],
  sort: (view: CacheView) => Promise<string[]>,
): Promise<RunnerCache> {
  // A file may belong to several projects.
  const order = async (view: CacheView): Promise<string[]> => [...new Set(await sort(view))];
  return { failed, cached: await order('all'), uncached: await order('nothing'), timed: await order('timings') };
}
