import { undo } from '../graph/baseline.cjs';
import { FollowedSlots } from './followed-slots.cjs';
import type { Finish, StretchInspection, TaskContext } from './task.cjs';

/** Puts some slots back to what they held at the start of the stretch. */
export function undoSlots(inspection: Extract<StretchInspection, { task: 'undo' }>, context: TaskContext): Finish {
  const slots = new FollowedSlots(inspection, context, inspection.stretch.test.file);
  return () => {
    slots.close(() => {
      const changed = slots.changed();
      const undone = new Set(undo(changed.map(({ difference }) => difference)));
      context.send({
        type: 'undone',
        ids: changed.flatMap(({ id, difference }) => (undone.has(difference) ? id : [])),
      });
      context.undone = [...undone];
      return context.undone;
    });
    return [];
  };
}
