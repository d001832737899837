// A test's own function leads to the variables of its file and groups. To find it in the heap would take seconds.
import { isInspectable, sourceOf } from '../values/members.cjs';
import { closureOf } from './closures.cjs';
import type { Survey } from './survey.cjs';

const MOST_WRAPPERS = 8;
const MOST_FUNCTIONS = 40;

/** The project's functions that ran in the stretch, and that this function of a runner wraps. */
export function wrappedBy(wrapper: unknown, survey: Survey): object[] {
  const isCode = (value: unknown): value is object => typeof value === 'function' && isInspectable(value);
  // The last scope is that of a whole module.
  const heldBy = (code: object): unknown[] => (closureOf(code)?.scopes ?? []).slice(0, -1).flatMap(Object.values);
  let level = [wrapper].filter(isCode);
  for (let depth = 0; depth < MOST_WRAPPERS; depth += 1) {
    const own = level.filter((code) => survey.isOwn(survey.scriptOf(sourceOf(code)) ?? ''));
    if (own.length > 0) return own;
    level = [...new Set(level.flatMap(heldBy))].filter(isCode).slice(0, MOST_FUNCTIONS);
  }
  return [];
}
