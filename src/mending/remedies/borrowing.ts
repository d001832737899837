// A statement by which another test or hook puts the same state back.

import { RESETS, withoutHome } from '../../text/labels.js';
import { distinctBy, doing } from '../actions.js';
import { copyOf } from '../layout.js';
import { localsIn, type Place, placeOf } from '../places.js';
import { blocksIn, callsIn, holds, isAssertion, overlap, statementsOf } from '../tree.js';
import { DODGES, HARMFUL, type Leaked, type Proposal } from './case.js';

const MOST_BORROWED = 3;

/** `cleaner` is a test after which the victim passes. `near` are places in the other files to look at. */
export function borrowed({ change, site }: Leaked, cleaner: Place | undefined, near: Place[]): Proposal[] {
  const about = `${withoutHome(change.label)} ${site.statement?.text.split(/[=(]/)[0] ?? ''}`;
  const harmful = new RegExp(HARMFUL, 'i');
  const sources = new Set([...(cleaner ? [cleaner] : []), site, ...near].map(({ source }) => source));
  const all = [...sources].flatMap((source) =>
    blocksIn(source)
      .filter(({ kind }) => kind === 'test' || kind === 'hook' || kind === 'fixture')
      .flatMap((block) => {
        const isAround =
          block.kind !== 'test' && cleaner?.groups.some(({ body }) => body?.id === block.node.parent?.id);
        const isOfCleaner = source === cleaner?.source && (isAround || holds(block.node, cleaner.owner.node));
        return statementsOf(source, block).map((node) => {
          const [subject = ''] = node.text.split(/ = |\((?!\))/);
          const acts =
            source.syntax.declaredBy(node).length === 0 &&
            !isAssertion(node) &&
            !node.text.includes('\n') &&
            !/^(?:return|yield|super)\b/.test(node.text);
          const resets = RESETS.test(subject) && callsIn(source, node).length > 0;
          const score = acts && (resets || isOfCleaner) ? overlap(subject, about) + Number(isOfCleaner && resets) : 0;
          return { source, node, score };
        });
      }),
  );
  const best = all.filter(
    ({ node, score }) =>
      score > 0 && !harmful.test(node.text) && !DODGES.test(node.text) && node.text !== site.statement?.text,
  );
  const proposals = distinctBy(best, ({ node }) => node.text)
    .sort((left, right) => right.score - left.score)
    .map(({ source, node }) => ({ from: placeOf(source, node), code: copyOf(source, node) }))
    .filter(({ code, from }) => localsIn(code, from).length === 0);
  // What another test removes from a database may be more than this one has added.
  const isSafe = !/^(?:rows|documents|key|file)$/.test(change.kind) || /^0 /.test(change.before ?? '');
  return proposals
    .slice(0, isSafe ? MOST_BORROWED : 0)
    .map(({ from, code }) => ({ idea: 'borrow', isSweeping: true, from, cleanUp: doing(code) }));
}
