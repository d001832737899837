import { ecosystems } from '../../ecosystems/registry.js';
import type { Suspect } from '../../model/suspect.js';
import { suspectKey } from '../../model/suspect.js';

/** Each guess costs a launch, so they grow quickly, and end where halving would be as cheap. */
const GUESS_SIZES = [1, 8];
const LARGEST_SHARE = 0.25;
const MOST_SOURCES_READ = 20;
const KNOWN_CAUSES_TRIED = 3;
const NOISE_WORDS = new Set(['in', 'lib', 'src', ...ecosystems.flatMap(({ commonWords }) => commonWords)]);

export function wordsOf(text: string): string[] {
  return (text.match(/[A-Za-z_]\w+/g) ?? []).filter((word) => !NOISE_WORDS.has(word));
}

/** A state's label without its file, package or database. */
export function withoutHome(label: string): string {
  return label.replace(/ in (?:PostgreSQL |MySQL |Redis |MongoDB )?\S+(?: \(through .*\))?$/, '');
}

export function wordsOfLabel(label: string): string[] {
  return wordsOf(withoutHome(label));
}

/** How much of a state's label the victim's source and message mention, from 0 to 1. Its last word counts most. */
export function relevance(label: string, mentioned: Set<string>): number {
  const words = wordsOfLabel(label);
  const found = words.filter((word) => mentioned.has(word));
  return words.length === 0 ? 0 : (found.length / words.length + Number(mentioned.has(words.at(-1) ?? ''))) / 2;
}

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
      ...changed.map((label) => (0.25 + relevance(label, mentioned)) / Math.sqrt(makers.get(family(label)) ?? 1)),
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
    .map((entry, rank) => ({ ...entry, mention: rank < MOST_SOURCES_READ ? ownMention(entry.suspect) : 0 }))
    .sort((left, right) => right.score - left.score || right.mention - left.mention);
  const largest = Math.min(ranked.length, Math.ceil(suspects.length * LARGEST_SHARE));
  return [...new Set([...GUESS_SIZES.filter((size) => size < largest), largest])]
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
  return lists.slice(0, KNOWN_CAUSES_TRIED);
}
