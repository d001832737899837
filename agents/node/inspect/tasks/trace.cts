import fs from 'node:fs';
import { attempt } from '../attempt.cjs';
import type { Difference } from '../graph/facet.cjs';
import type { Site } from '../project.cjs';
import { ABSENT } from '../values/members.cjs';
import { FollowedSlots } from './followed-slots.cjs';
import type { Finish, StretchInspection, TaskContext } from './task.cjs';

const { lstatSync } = fs;

function stampOf(file: string): string {
  const { size, mtimeMs, mode } = attempt('watching a file', () => lstatSync(file, { throwIfNoEntry: false })) ?? {};
  return `${size} ${mtimeMs} ${mode}`;
}

/** Reads the slots before each statement: one that has left its first value is put down to the statement before. */
export function trace(inspection: Extract<StretchInspection, { task: 'trace' }>, context: TaskContext): Finish {
  const slots = new FollowedSlots(inspection, context);
  const files = Object.entries(inspection.paths ?? {}).map(([id, file]) => ({ id, file, first: stampOf(file) }));
  let writers = new Map<string, Site | undefined>();
  let running: Site | undefined;
  /** Each part that a slot has newly held, with the statement that brought it. */
  const brought = new Map<unknown, Site | undefined>();
  /** Of a slot with parts, the statement that brought the latest of those that are still there. */
  const originOf = (difference: Difference): Site | undefined => {
    const { facet, before, after } = difference;
    const [was = [], is = []] = [before, after].map((held) => (held === ABSENT ? [] : facet.partsOf?.(held)));
    const fresh = is.filter((part) => part !== undefined && !was.includes(part));
    for (const part of fresh) if (!brought.has(part)) brought.set(part, running);
    return facet.origin?.(difference) ?? [...brought].findLast(([part]) => fresh.includes(part))?.[1];
  };
  const reach = (next: Site | undefined): void => {
    slots.catchUp();
    const changed = [
      ...slots.changed().map(({ id, difference }) => ({ id, origin: originOf(difference) })),
      ...files.flatMap(({ id, file, first }) => (stampOf(file) === first ? [] : { id, origin: undefined })),
    ];
    writers = new Map(changed.map(({ id, origin }) => [id, origin ?? (writers.has(id) ? writers.get(id) : running)]));
    running = next;
  };
  const stop = attempt('starting to follow statements', () => context.engine.watch(reach, inspection.naming));
  return () => {
    stop?.();
    slots.close(() => {
      reach(undefined);
      return [];
    });
    for (const [id, site] of writers) if (site) context.send({ type: 'wrote', id, ...site });
    return [];
  };
}
