// Finds the fewest changes whose undoing turns the victim's outcome around.
//
// Undoing more is not always better: to take back half of what a library did as it started can break it. So a few
// growing sets are tried, the likeliest first, and the first that works is shrunk: by whole objects, then by slots.

import type { SeenChange } from '../model/leak.js';
import { FEW_CHANGES, LIKELY_HOLDERS, PROBES_FOR_PARTS } from './policy.js';
import { fewestOf } from './shrink.js';

export interface LeakLab {
  /** Undoes these. If that cures the victim, gives those that really were undone. `disturbs`: it ends in a third way. */
  cure(changes: SeenChange[]): Promise<SeenChange[] | 'disturbs' | undefined>;
  /** Whether another probe may be spent on the search. */
  hasProbes(): boolean;
  /** These without the changes that the victim makes anyway. */
  withoutVictimsOwn(changes: SeenChange[]): Promise<SeenChange[]>;
}

export interface FoundLeak {
  changes: SeenChange[];
  /** The holders of which neither half of the changes is enough. They were not shrunk further. */
  whole: Set<string>;
  /** False if the probes ran out before every change was shown to be needed. */
  minimal: boolean;
}

/**
 * `changes` has the likeliest first. `tried` is what the look that listed them has undone, and whether that cured.
 */
export async function searchLeak(
  changes: SeenChange[],
  tried: { undone: SeenChange[]; cured: boolean; disturbs?: boolean },
  lab: LeakLab,
): Promise<FoundLeak | undefined> {
  const keyOf = (set: SeenChange[]): string => set.map(({ id }) => id).join('\n');
  const failed = new Set(['', ...(tried.cured ? [] : [keyOf(tried.undone)])]);
  let best = tried.cured ? tried.undone : undefined;
  let minimal = true;
  const disturbing = new Set(tried.disturbs ? [keyOf(tried.undone)] : []);
  const cures = async (set: SeenChange[]): Promise<boolean> => {
    if (best?.every((change) => set.includes(change))) return true;
    if (failed.has(keyOf(set))) return false;
    minimal &&= lab.hasProbes();
    const outcome = minimal ? await lab.cure(set) : undefined;
    if (outcome === 'disturbs') disturbing.add(keyOf(set));
    const undone = outcome === 'disturbs' ? undefined : outcome;
    if (undone?.length) best = undone;
    else failed.add(keyOf(set));
    return Boolean(undone?.length);
  };

  const undoable = best ?? changes.filter(({ lasting }) => !lasting);
  const within = (most: number): SeenChange[] => undoable.filter(({ distance }) => distance <= most);
  const sets: (() => SeenChange[] | Promise<SeenChange[]>)[] = [
    () => undoable.slice(0, 1),
    () => within(0),
    () => within(1),
    () => (within(1).length > 1 && lab.hasProbes() ? lab.withoutVictimsOwn(within(1)) : []),
    () => undoable,
  ];
  for (const set of sets) if (await cures(await set())) break;
  const disturbs = (set: SeenChange[]): boolean => disturbing.has(keyOf(set));
  if (!best) await searchParts([within(1), tried.undone, undoable].find(disturbs) ?? [], cures, disturbs);
  if (!best) return undefined;

  const holders = (): SeenChange[][] => groupsOf(best ?? []);
  if (holders().length > 2 * LIKELY_HOLDERS) await cures(holders().slice(0, LIKELY_HOLDERS).flat());
  // Halving tries the later half first.
  await fewestOf(holders().reverse(), (groups) => cures(groups.toReversed().flat()));
  const whole = new Set<string>();
  for (const { holder } of holders().map(([first]) => first as SeenChange))
    if (!(await halvesToAFew(holder, () => best ?? [], cures))) whole.add(holder);
  const parts = holders().flatMap((group) => (whole.has(group[0]?.holder ?? '') ? [group] : group.map((one) => [one])));
  if (parts.length > holders().length) await fewestOf(parts.reverse(), (some) => cures(some.toReversed().flat()));
  return { changes: best, whole, minimal };
}

/**
 * Undoing all of `set` breaks the victim in another way, which may hide a cure. A part that changes nothing is clear of
 * both the leak and the harm, so only those that disturb are split further, the likeliest first.
 */
async function searchParts(
  set: SeenChange[],
  cures: (set: SeenChange[]) => Promise<boolean>,
  disturbs: (set: SeenChange[]) => boolean,
): Promise<void> {
  const waiting = [set];
  for (let probes = 0, whole = waiting.shift(); whole && probes < PROBES_FOR_PARTS; whole = waiting.shift()) {
    const groups = groupsOf(whole);
    const pieces = groups.length > 1 ? groups : whole.map((change) => [change]);
    const middle = Math.ceil(pieces.length / 2);
    const halves = pieces.length > 1 ? [pieces.slice(0, middle).flat(), pieces.slice(middle).flat()] : [];
    for (const half of halves) if (await cures(half)) return;
    probes += halves.length;
    waiting.unshift(...halves.filter(disturbs));
  }
}

/** Keeps the half of an object's changes that is enough, until few are left. False if at some point neither half is. */
async function halvesToAFew(
  holder: string,
  best: () => SeenChange[],
  cures: (set: SeenChange[]) => Promise<boolean>,
): Promise<boolean> {
  const own = best().filter((change) => change.holder === holder);
  if (own.length <= FEW_CHANGES) return true;
  const middle = Math.ceil(own.length / 2);
  for (const dropped of [new Set(own.slice(middle)), new Set(own.slice(0, middle))])
    if (await cures(best().filter((change) => !dropped.has(change)))) return halvesToAFew(holder, best, cures);
  return false;
}

function groupsOf(changes: SeenChange[]): SeenChange[][] {
  const byHolder = new Map<string, SeenChange[]>();
  for (const change of changes) {
    const group = byHolder.get(change.holder) ?? [];
    byHolder.set(change.holder, group);
    group.push(change);
  }
  return [...byHolder.values()];
}
