import type { SeenChange } from '../../model/leak.js';
import { relevance } from '../lab/source-words.js';

/** The order in which changes are tried. It decides how soon the leak is found, and never what is proven. */
export function likeliestFirst(changes: SeenChange[], mentioned: Set<string>, failure: string): SeenChange[] {
  const isInFailure = (text = ''): boolean => text.length > 3 && failure.includes(text.replace(/^["':]|["']$/g, ''));
  const scoreOf = ({ label, kind, isReplaced, after }: SeenChange): number =>
    relevance(label, mentioned) +
    Number(isInFailure(after)) -
    // A hook that runs for every test puts a new value like the last in its place, and every test calls its mocks.
    Number(Boolean(isReplaced)) -
    Number(kind === 'calls' && !/call/i.test(failure));
  return changes
    .map((change) => ({ change, score: scoreOf(change) }))
    .sort((left, right) => left.change.distance - right.change.distance || right.score - left.score)
    .map(({ change }) => change);
}
