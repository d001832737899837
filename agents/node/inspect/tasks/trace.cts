import { attempt } from '../attempt.cjs';
import type { Site } from '../project.cjs';
import { FollowedSlots } from './followed-slots.cjs';
import type { Finish, Means, OfStretch } from './task.cjs';

/** Reads the slots before each statement: one that has left its first value is put down to the statement before. */
export function trace(inspection: Extract<OfStretch, { task: 'trace' }>, means: Means): Finish {
  const slots = new FollowedSlots(inspection, means);
  let writers = new Map<string, Site | undefined>();
  let running: Site | undefined;
  const reach = (next: Site | undefined): void => {
    slots.catchUp();
    writers = new Map(
      slots.changed().map(({ id, difference }) => {
        const writer = writers.has(id) ? writers.get(id) : running;
        return [id, difference.facet.origin?.(difference) ?? writer];
      }),
    );
    running = next;
  };
  const stop = attempt('starting to follow statements', () => means.engine.watch(reach, inspection.naming));
  return () => {
    stop?.();
    slots.close(() => {
      reach(undefined);
      return [];
    });
    for (const [id, site] of writers) if (site) means.send({ type: 'wrote', id, ...site });
    return [];
  };
}
