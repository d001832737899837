import type { Change } from '../../protocol/job.cjs';
import { relevance } from '../isolate/guesses.js';

/** The order in which changes are tried. It decides how soon the leak is found, and never what is proven. */
export function likeliestFirst(changes: Change[], mentioned: Set<string>, failure: string): Change[] {
  const isInFailure = (text = ''): boolean => text.length > 3 && failure.includes(text.replace(/^["':]|["']$/g, ''));
  const scoreOf = ({ label, kind, before, after }: Change): number =>
    relevance(label, mentioned) +
    Number(isInFailure(after)) -
    // A hook that runs for every test puts a new value like the last in its place, and every test calls its mocks.
    Number(before === after) -
    Number(kind === 'calls' && !/call/i.test(failure));
  return changes
    .map((change) => ({ change, score: scoreOf(change) }))
    .sort((left, right) => left.change.distance - right.change.distance || right.score - left.score)
    .map(({ change }) => change);
}
