import type { SeenChange } from '../../model/leak.js';
import { LEAD_OF_A_PACKAGE } from '../../search/inspection-policy.js';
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
  const scored = changes
    .map((change) => ({ change, score: scoreOf(change) }))
    .sort((left, right) => left.change.distance - right.change.distance || right.score - left.score);
  // A store that the tests name is likelier than what a framework leaves on the page.
  const ofPackage = scored.find(({ change }) => change.distance === 1);
  const leads = ofPackage && ofPackage.score >= (scored[0]?.score ?? 0) + LEAD_OF_A_PACKAGE;
  return [...new Set(leads ? [ofPackage, ...scored] : scored)].map(({ change }) => change);
}
