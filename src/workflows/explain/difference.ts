import type { StateEntry } from '../../protocol/job.cjs';
import { relevance } from '../diagnose/guesses.js';

export interface Difference {
  id: string;
  kind: string;
  label: string;
  /** Without the culprits, and with them. Undefined where the state does not exist. */
  clean?: StateEntry;
  dirty?: StateEntry;
}

export type Snapshots = Record<'clean' | 'dirty', StateEntry[]>;

/** How often a change of each kind is what breaks a test, roughly. Any other kind counts as 0.2. */
const PRIOR: Record<string, number> = {
  clock: 0.7,
  timecop: 0.7,
  mock: 0.5,
  timer: 0.5,
  builtin: 0.5,
  method: 0.5,
  cwd: 0.5,
  env: 0.3,
  module: 0,
  calls: -1,
};

export function differences(clean: StateEntry[], dirty: StateEntry[]): Difference[] {
  const before = new Map(clean.map((entry) => [entry.id, entry]));
  const after = new Map(dirty.map((entry) => [entry.id, entry]));
  const all = new Map([...before, ...after]);
  const differs = (id: string): boolean => before.get(id)?.value !== after.get(id)?.value;
  const isCovered = ({ parent }: StateEntry): boolean => {
    const holder = parent === undefined ? undefined : all.get(parent);
    return holder !== undefined && (differs(holder.id) || isCovered(holder));
  };
  const isAlias = ({ id, sameAs }: StateEntry): boolean =>
    sameAs !== undefined && before.get(id)?.sameAs === after.get(id)?.sameAs;
  return [...all.values()]
    .filter((entry) => differs(entry.id) && !isCovered(entry) && !isAlias(entry))
    .map(({ id, kind, label }) => ({ id, kind, label, clean: before.get(id), dirty: after.get(id) }));
}

/** One thing to try undoing: a difference, or an object with all that differs inside it. */
export interface Candidate extends Difference {
  parts: Difference[];
}

/**
 * The first differences, each by itself. Where the likeliest has siblings that differ too, as with two entries left
 * in a registry, undoing one may not be enough: their object then takes the last place.
 */
export function candidates(ranked: Difference[], snapshots: Snapshots, most: number): Candidate[] {
  const single = ranked.slice(0, most).map((difference) => ({ ...difference, parts: [difference] }));
  const parentOf = ({ clean, dirty }: Difference): string | undefined => (dirty ?? clean)?.parent;
  const id = ranked[0] && parentOf(ranked[0]);
  const [clean, dirty] = [snapshots.clean, snapshots.dirty].map((side) => side.find((entry) => entry.id === id));
  const parts = ranked.filter((difference) => parentOf(difference) === id);
  if (!clean || !dirty || dirty.kind === 'module' || parts.length < 2) return single;
  return [...single.slice(0, most - 1), { id: dirty.id, kind: dirty.kind, label: dirty.label, clean, dirty, parts }];
}

/** An object that a snapshot took apart, with its members written out again. */
export function spelledOut(entry: StateEntry, snapshot: StateEntry[], depth = 2): string {
  if (depth === 0 || !entry.value.endsWith('{…}')) return entry.value;
  const owner = entry.label.replace(/ in \S+$/, '');
  const members = snapshot
    .filter(({ parent }) => parent === entry.id)
    .map((member) => {
      const key = member.label.replace(/ in \S+$/, '').slice(owner.length);
      return `${key.replace(/^\.|^\[(.*)\]$/, '$1')}: ${spelledOut(member, snapshot, depth - 1)}`;
    });
  return `${entry.value.slice(0, -'{…}'.length)}{${members.join(', ')}}`;
}

export interface Clues {
  /** The words of the victim's source and message. */
  victim: Set<string>;
  /** The words of the culprits' source. */
  culprits: Set<string>;
  failure: string;
}

/** The likeliest cause first. */
export function rank(found: Difference[], { victim, culprits, failure }: Clues): Difference[] {
  const shows = (entry?: StateEntry): boolean => {
    const text = entry?.value.replace(/^["':]|["']$/g, '') ?? '';
    return text.length > 1 && failure.includes(text);
  };
  const scoreOf = ({ kind, label, clean, dirty }: Difference): number =>
    (PRIOR[kind] ?? 0.2) +
    1.5 * relevance(label, victim) +
    relevance(label, culprits) +
    0.6 * Number(shows(dirty)) +
    0.3 * Number(shows(clean)) +
    0.2 * Number(Boolean(clean && dirty)) +
    Number(kind === 'calls' && /call/i.test(failure));
  return found
    .map((difference) => ({ difference, score: scoreOf(difference) }))
    .sort((left, right) => right.score - left.score)
    .map(({ difference }) => difference);
}
