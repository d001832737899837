// The remedies for a polluter, the best first. They are only proposals: a probe decides.

import type { Idea } from '../../model/fix.js';
import { throughOf, wordsOfPath } from '../../text/labels.js';
import { type Action, codeOf, distinctBy, isEdit, isHooked } from '../actions.js';
import { carried, localsIn, type Place, placed, twinsOf } from '../places.js';
import { callsIn, namesIn } from '../tree.js';
import { borrowed } from './borrowing.js';
import { type Leaked, type Proposal, type Remedy, targetsOf } from './case.js';
import { inverses } from './inverses.js';
import { assignments, setters } from './restoring.js';
import { resets, type Scout } from './scouting.js';
import { storedCleanUps } from './stored.js';

export interface Pollution {
  /** Each with the place for its clean-up: its site, unless that is a helper's. */
  leaks: (Leaked & { home: Place })[];
  /** The further tests that the pollution needs. They get the same clean-up. */
  accomplices: Place[];
  /** Other places that are known to leave the same state. */
  writers: Place[];
  victim?: Place;
  cleaner?: Place;
  scout: Scout;
}

type OneLeak = Pollution['leaks'][number];

function remediesOf(
  { idea, cleanUp, from, edits }: Proposal,
  leak: OneLeak,
  { accomplices, writers }: Pollution,
): Remedy[] {
  const { site, home, project } = leak;
  const [code, origin] = [codeOf(cleanUp), from ?? site];
  const at = (place: Place): Action[][] => {
    const needs = place === origin ? [] : carried(code, origin, place, project);
    if (!needs || (place !== origin && (edits || localsIn(code, origin).length > 0))) return [];
    const others = [...twinsOf(place), ...accomplices, ...writers].filter(
      (one) => one.source === place.source && one !== place,
    );
    const own = { ...cleanUp, needs: [...(cleanUp.needs ?? []), ...needs] };
    if (!edits) return placed(own, place, others, project);
    const local = place.source.syntax.locally(place, own, project.idiom);
    return local ? [[...edits, ...local]] : [];
  };
  const ofOthers = accomplices.flatMap((place) => at(place)[0] ?? []);
  const shown = cleanUp.undo('…').join(' ');
  return at(home).map((actions) => ({ idea, code: shown, actions: [...actions, ...ofOthers] }));
}

function restructured(idea: Idea, ways: Action[][] = []): Remedy[] {
  return ways.map((actions) => {
    const lines = actions.flatMap((action) =>
      isHooked(action) ? action.cleanUps.map(codeOf) : isEdit(action) ? action.text : [],
    );
    return { idea, code: lines.findLast(Boolean) ?? '', actions };
  });
}

function renewals(leak: OneLeak): Remedy[] {
  const { change, site, home, project } = leak;
  const used = [
    ...targetsOf(leak),
    ...callsIn(site.source, site.statement).flatMap(({ receiver }) => receiver?.text ?? []),
  ];
  const path = wordsOfPath(change.label);
  const names = [
    ...(change.circumstance?.what === 'fixture' ? [change.circumstance.name] : []),
    ...(change.kind === 'env' ? path.slice(-1) : path.slice(0, 2)),
    ...used.flatMap((code) =>
      /^(?:self|cls|this)\.|^@/.test(code) ? (code.match(/(?<=^\w*[.@])\w+/g) ?? []) : namesIn(code).slice(0, 1),
    ),
    throughOf(change.label)?.name ?? [],
  ].flat();
  const own = change.kind === 'env' ? names.slice(0, 1) : names;
  return restructured('renew', home.source.syntax.renewals(own, home, change, project));
}

/** One remedy for each leak: first the best of each, then the second best, and so on. */
function* together(lists: Remedy[][]): Iterable<Remedy> {
  for (let rank = 0; lists.some(({ length }) => rank < length); rank += 1) {
    const parts = lists.flatMap((list) => list[rank] ?? list[0] ?? []);
    const code = [...new Set(parts.map((part) => part.code))].join(' ');
    const renewing = parts.find(({ idea }) => idea === 'renew');
    yield { ...(renewing ?? (parts[0] as Remedy)), code, actions: parts.flatMap(({ actions }) => actions) };
  }
}

export async function* cleanUps(pollution: Pollution): AsyncIterable<Remedy> {
  const { leaks, scout, cleaner, victim } = pollution;
  const [first] = leaks;
  if (!first) return;
  const placing = (leak: OneLeak, proposals: Proposal[]): Remedy[] =>
    distinctBy(proposals, ({ cleanUp }) => `${cleanUp.savesLate} ${codeOf(cleanUp)}`).flatMap((one) =>
      remediesOf(one, leak, pollution),
    );
  const plain = leaks.map((leak) => {
    const { site, home, change } = leak;
    const own = assignments(leak).plain;
    const isOfTests =
      change.kind === 'env' ||
      change.circumstance?.what === 'fixture' ||
      change.label.endsWith(` in ${home.source.file}`);
    const direct = [
      ...restructured('rewrite', site === home ? site.source.syntax.rewrites?.(site) : []),
      ...placing(leak, [...inverses(leak), ...storedCleanUps(leak), ...own, ...setters(leak)]),
      ...restructured('await', site === home ? site.source.syntax.awaiting?.(site, change) : []),
    ];
    return isOfTests && change.kind !== 'mock' && change.kind !== 'calls'
      ? [...renewals(leak), ...direct]
      : [...direct, ...renewals(leak)];
  });
  if (plain.every(({ length }) => length > 0)) yield* together(plain);
  // One reset may undo all the leaks, or only the one for which nothing else is known.
  const hardest = Math.max(
    0,
    plain.findIndex(({ length }) => length === 0),
  );
  const leak = leaks[hardest] as OneLeak;
  const found = placing(leak, [...(await resets(leak, scout)), ...borrowed(leak, cleaner, victim ? [victim] : [])]);
  yield* found;
  if (leaks.length > 1 && found.length > 0)
    yield* together(plain.map((list, at) => (at === hardest ? found : list.slice(0, 1))));
  const crude = leaks.map((one, at) => [...placing(one, assignments(one).crude), ...(plain[at] ?? []).slice(0, 1)]);
  yield* together(crude);
  yield* restructured('reload', first.home.source.syntax.reloads?.(first.home, first.project));
}
