// A test often makes its write through a function of the project. The statement in there tells how to take it back.

import { withoutHome } from '../../text/labels.js';
import type { Place } from '../places.js';
import type { Block, Node, Source } from '../syntax.js';
import {
  blocksIn,
  callsIn,
  field,
  functionName,
  isFunction,
  nodesIn,
  overlap,
  parametersOf,
  sourcesNear,
  statementsOf,
} from '../tree.js';
import type { Leaked } from './case.js';

const MOST_SITES = 2;

function placesIn(source: Source, code: Node): Place[] {
  const owner: Block = {
    kind: 'function',
    node: code,
    name: '',
    body: field(code, 'body'),
    parameters: parametersOf(code),
  };
  return statementsOf(source, owner).map((top) => ({
    source,
    groups: blocksIn(source).slice(0, 1),
    owner,
    statement: top,
    top,
  }));
}

/** The statements of the functions that the site calls, those that speak most of the state first. */
export function innerSites({ change, site: { source, statement }, project }: Leaked): Place[] {
  const names = callsIn(source, statement).map(({ name }) => name);
  const places = [source, ...sourcesNear(source, project)].flatMap((file) =>
    nodesIn(file.root)
      .filter((node) => isFunction(node) && names.includes(functionName(node) ?? ''))
      .flatMap((code) => placesIn(file, code)),
  );
  const scoreOf = ({ top }: Place): number => overlap(withoutHome(change.label), top?.text.split('\n')[0] ?? '');
  return places
    .filter((place) => scoreOf(place) > 0 || places.length <= MOST_SITES)
    .sort((left, right) => scoreOf(right) - scoreOf(left))
    .slice(0, MOST_SITES);
}
