// Likely culprits, from what the first run has shown. They only order the search.
import type { ServerUse } from '../../model/server-use.js';
import { type Suspect, suspectKey } from '../../model/suspect.js';
import { GUESSES, UNMENTIONED_WEIGHT } from '../../search/policy.js';
import { relevance } from '../lab/source-words.js';
import { commitsAmong } from '../triage/server-writers.js';

/**
 * The tests that changed state, as growing lists. A change ranks high if few tests make it or the victim names it.
 * State that is slow to capture is read only now and then, so a change is put down to several tests in a row.
 * Among those, a test whose own source names the state comes first.
 */
export function guessesFromChanges(
  suspects: Suspect[],
  mentioned: Set<string>,
  wordsInSource: (suspect: Suspect) => Set<string>,
): Suspect[][] {
  const family = (label: string): string => label.replace(/\d+/g, '');
  const makers = new Map<string, number>();
  for (const { changed = [] } of suspects) {
    for (const kind of new Set(changed.map(family))) makers.set(kind, (makers.get(kind) ?? 0) + 1);
  }
  const scoreOf = ({ changed = [] }: Suspect): number =>
    Math.max(
      0,
      ...changed.map(
        (label) => (UNMENTIONED_WEIGHT + relevance(label, mentioned)) / Math.sqrt(makers.get(family(label)) ?? 1),
      ),
    );
  const ownMention = (suspect: Suspect): number => {
    const words = wordsInSource(suspect);
    return Math.max(0, ...(suspect.changed ?? []).map((label) => relevance(label, words)));
  };
  const ranked = suspects
    .map((suspect) => ({ suspect, score: scoreOf(suspect) }))
    .filter(({ score }) => score > 0)
    .reverse()
    .sort((left, right) => right.score - left.score)
    .map((entry, rank) => ({ ...entry, mention: rank < GUESSES.sourcesRead ? ownMention(entry.suspect) : 0 }))
    .sort((left, right) => right.score - left.score || right.mention - left.mention);
  const largest = Math.min(ranked.length, Math.ceil(suspects.length * GUESSES.largestShare));
  return [...new Set([...GUESSES.sizes.filter((size) => size < largest), largest])]
    .filter((size) => size > 0 && size < suspects.length)
    .map((size) => {
      const chosen = new Set(ranked.slice(0, size).map(({ suspect }) => suspect));
      return suspects.filter((suspect) => chosen.has(suspect));
    });
}

/** The culprits of earlier victims that all ran before this one too, as lists of its own suspects. */
export function guessesFromCauses(suspects: Suspect[], causes: Suspect[][]): Suspect[][] {
  const lists = causes.flatMap((cause) => {
    const keys = new Set(
      cause.map((culprit) => suspectKey(culprit.kind === 'hook' ? { ...culprit, kind: 'test' } : culprit)),
    );
    const loads = cause.filter(
      ({ kind, file }) => kind === 'load' && suspects.some((suspect) => suspect.file === file),
    );
    const list = [...loads, ...suspects.filter((suspect) => suspect.kind !== 'load' && keys.has(suspectKey(suspect)))];
    return list.length === cause.length ? [list] : [];
  });
  return lists.slice(0, GUESSES.knownCauses);
}

/** The last test that commits to what the victim uses, then all of them. */
export function guessesFromWriters(suspects: Suspect[], touched: ServerUse[]): Suspect[][] {
  const writers = suspects.filter(({ uses }) => commitsAmong(uses, touched).length > 0);
  const located = writers.filter(({ uses }) => commitsAmong(uses, touched).some(({ site }) => site));
  const lists = [(located.length > 0 ? located : writers).slice(-1), writers.length > 1 ? writers : []];
  return lists.filter(({ length }) => length > 0 && length < suspects.length);
}
