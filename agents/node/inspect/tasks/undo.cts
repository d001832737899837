import { undo } from '../graph/baseline.cjs';
import { FollowedSlots } from './followed-slots.cjs';
import type { Finish, Means, OfStretch } from './task.cjs';

/** Puts some slots back to what they held at the start of the stretch. */
export function undoSlots(inspection: Extract<OfStretch, { task: 'undo' }>, means: Means): Finish {
  const slots = new FollowedSlots(inspection, means, inspection.stretch.test.file);
  return () => {
    slots.close(() => {
      const changed = slots.changed();
      const undone = new Set(undo(changed.map(({ difference }) => difference)));
      means.send({ type: 'undone', ids: changed.flatMap(({ id, difference }) => (undone.has(difference) ? id : [])) });
      means.undone = [...undone];
      return means.undone;
    });
    return [];
  };
}
