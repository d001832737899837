// The objects and modules among whose functions a reset may be.

import { homeOf, throughOf, withoutHome, wordsOfPath } from '../../text/labels.js';
import { type Action, distinctBy } from '../actions.js';
import { inserting, isSpread } from '../layout.js';
import { carried, localsIn, type Place } from '../places.js';
import type { Reference } from '../syntax.js';
import { callsIn, isAssertion, overlap, partsOf, prefixesOf } from '../tree.js';
import { type Leaked, referencesTo, targetsOf } from './case.js';

export interface Root extends Reference {
  shorten?(path: string): Reference;
  /** It is what the writing statement gives. `edits` name it, if the test does not. */
  isResult?: boolean;
  edits?: Action[];
}

function resultOf({ site: { source, statement, top, owner } }: Leaked): Root[] {
  const { syntax } = source;
  const bound = statement && syntax.bindingOf(statement);
  if (bound) return [{ code: bound.name, needs: [], isResult: true }];
  const [call] = callsIn(source, statement);
  const isBare = statement?.text.replace(/^await |;$/g, '') === call?.node.text && statement?.id === top?.id;
  if (!statement || !isBare || owner.kind !== 'test' || isAssertion(statement) || !isSpread(source, owner)) return [];
  const code = /mount/i.test(call?.name ?? '') ? 'wrapper' : 'handle';
  const edits = [inserting(source, statement.startIndex, syntax.bind(code, '').replace(/;$/, ''))];
  return [{ code, needs: [], isResult: true, edits }];
}

const withOwners = ({ code, needs }: Reference): Root[] => prefixesOf(code).map((prefix) => ({ code: prefix, needs }));

/** What a statement works on, and the modules of the functions that it calls, as code for the leak's own site. */
function usedAt(place: Place, leaked: Leaked): Root[] {
  const { site, project } = leaked;
  const { source, statement } = place;
  const calls = callsIn(source, statement);
  const objects = [
    ...calls.flatMap(({ receiver }) => receiver?.text ?? []),
    ...targetsOf({ ...leaked, site: place }),
  ].flatMap(prefixesOf);
  const modules = source.syntax
    .importsOf(source)
    .filter(({ local, isPath }) => !isPath && calls.some(({ callee }) => callee === local));
  return [
    ...objects.flatMap((code) => {
      const needs = place === site ? [] : localsIn(code, place).length === 0 && carried(code, place, site, project);
      return needs ? { code, needs } : [];
    }),
    ...modules.flatMap(({ module }) => source.syntax.moduleOf(module, site.source, project) ?? []),
  ];
}

/** The nearest to what the test has written come first. */
export function rootsOf(leaked: Leaked, inner: Place[]): Root[] {
  const { change, site, project } = leaked;
  const { source } = site;
  const { syntax } = source;
  const [home, through] = [homeOf(change.label), throughOf(change.label)];
  const [first = ''] = wordsOfPath(change.label);
  const path = change.isPrivate ? [] : prefixesOf(withoutHome(change.label).replace(/ \(.*\)$/, ''));
  const [named] = path.flatMap((part) => referencesTo(leaked, part));
  const table = change.effect?.name ?? '';
  const models = (source.text.match(/\b[A-Z]\w+\b/g) ?? []).filter(
    (name) => table && overlap(name, table) === partsOf(name).length,
  );
  const roots = [
    ...resultOf(leaked),
    through && syntax.reach(through.name, through.home, source, project),
    ...[site, ...inner].flatMap((place) => usedAt(place, leaked)),
    ...(named ? withOwners(named) : []),
    ...models.map((code) => ({ code, needs: [] })),
    home && syntax.moduleOf(home, source, project),
    home && project.source(home) && syntax.reach(first, home, source, project),
  ].flatMap((root) => root || []);
  // To read a root must not do again what the test has done, and nobody resets what the runner needs too.
  const isHarmless = ({ code }: Root): boolean =>
    !/\((?!\)|['"][\w.]*['"]\))|[<\n]|^(?:vi|jest|self|cls|this|expect|process|globalThis|global|window|document|os|os\.environ|ENV|sys(?:\.\w+)?|Thread(?:\.current)?)$/.test(
      code,
    );
  return distinctBy(roots.filter(isHarmless), ({ code }) => code);
}
