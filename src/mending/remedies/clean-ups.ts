// The remedies for a polluter, the best first. They are only proposals: a probe decides.

import type { Idea } from '../../model/fix.js';
import { throughOf, withoutHome, wordsOfPath } from '../../text/labels.js';
import { type Action, codeOf, distinctBy, isEdit, isHooked } from '../actions.js';
import { carried, localsIn, type Place, placed, twinsOf } from '../places.js';
import { callsIn, namesIn } from '../tree.js';
import { borrowed } from './borrowing.js';
import { type Leaked, type Proposal, type Remedy, targetsOf } from './case.js';
import { innerSites } from './inner-sites.js';
import { inverses } from './inverses.js';
import { resets } from './resets.js';
import { assignments, setters } from './restoring.js';
import type { Scout } from './scouting.js';
import { storedCleanUps } from './stored.js';

export interface Pollution {
  /** Each with the place for its clean-up: its site, unless that is a helper's. */
  leaks: (Leaked & { home: Place })[];
  /** Further changes that the culprit makes to the same objects. They are undone too, if that works at once. */
  beside: Pollution['leaks'];
  /** The further tests that the pollution needs. They get the same clean-up. */
  accomplices: Place[];
  /** Other places that are known to leave the same state. */
  writers: Place[];
  victim?: Place;
  cleaner?: Place;
  scout: Scout;
  /** False where a stub or a setting may be all that keeps the tests from real data. */
  maySweep: boolean;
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
    const isOfObject = origin.source !== place.source && /\b(?:self|cls|this)\b|(?<!:@?)@\w/.test(code);
    if (!needs || (place !== origin && (edits || isOfObject || localsIn(code, origin).length > 0))) return [];
    const others = [...twinsOf(place), ...accomplices, ...writers].filter(
      (one) => one.source === place.source && one !== place,
    );
    const own = { about: withoutHome(leak.change.label), ...cleanUp, needs: [...(cleanUp.needs ?? []), ...needs] };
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
  return restructured('renew', home.source.syntax.renewals(own, home, project));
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

/** The remedies for one leak that need no probe to be found. `crude` ones wait until the holder's own have failed. */
function ofSource(leak: OneLeak, pollution: Pollution): Record<'plain' | 'crude', Remedy[]> {
  const { site, home, change } = leak;
  const { syntax } = site.source;
  const [plain, crude] = [[] as Proposal[], [] as Proposal[]];
  for (const from of [site, ...innerSites(leak)]) {
    const there = { ...leak, site: from };
    const assigned = assignments(there);
    const all = [...inverses(there), ...storedCleanUps(there), ...assigned.plain, ...setters(there)];
    plain.push(...all.flatMap((one) => (one.cleanUp.isCrude ? [] : { ...one, from })));
    crude.push(
      ...[...all.filter(({ cleanUp }) => cleanUp.isCrude), ...assigned.crude].map((one) => ({ ...one, from })),
    );
  }
  const direct = [
    ...restructured('rewrite', site === home ? syntax.rewrites?.(site) : []),
    ...placing(plain, leak, pollution),
    ...restructured('await', site === home ? syntax.awaiting?.(site, change) : []),
  ];
  // An object that the tests themselves share is best not shared at all.
  const isOfTests =
    change.kind === 'env' ||
    change.circumstance?.what === 'fixture' ||
    change.label.endsWith(` in ${home.source.file}`);
  const isMock = change.kind === 'mock' || change.kind === 'calls';
  const [renewed, last] = [renewals(leak), placing(crude, leak, pollution)];
  if (isMock) return { plain: direct, crude: [...renewed, ...last] };
  return { plain: isOfTests ? [...renewed, ...direct] : [...direct, ...renewed], crude: last };
}

function placing(proposals: Proposal[], leak: OneLeak, pollution: Pollution): Remedy[] {
  const remedies = proposals
    .filter(({ isSweeping }) => pollution.maySweep || !isSweeping)
    .flatMap((one) => remediesOf(one, leak, pollution).map((remedy) => ({ remedy, ...one })));
  return distinctBy(remedies, ({ cleanUp }) => `${cleanUp.savesLate} ${codeOf(cleanUp)}`).map(({ remedy }) => remedy);
}

export async function* cleanUps(pollution: Pollution): AsyncIterable<Remedy> {
  const { leaks, scout, cleaner, victim } = pollution;
  const known = leaks.map((leak) => ofSource(leak, pollution));
  if (known.every(({ plain }) => plain.length > 0)) {
    const lists = known.map(({ plain }) => plain);
    const more = pollution.beside.map((leak) =>
      ofSource(leak, pollution).plain.filter(({ idea }) => idea === 'restore'),
    );
    if (more.length > 0) yield* together([...lists, ...more].map((list) => list.slice(0, 1)));
    yield* together(lists);
  }
  // One reset may undo all the leaks, or only the one for which nothing else is known.
  const hardest = Math.max(
    0,
    known.findIndex(({ plain }) => plain.length === 0),
  );
  const leak = leaks[hardest];
  if (!leak) return;
  const { site, home, project } = leak;
  const atHome = { ...leak, site: home };
  const own = await resets(atHome, [...(site === home ? [] : [site]), ...innerSites(leak)], scout);
  const found = placing(
    [...own.map((one) => ({ ...one, from: home })), ...borrowed(leak, cleaner, victim ? [victim] : [])],
    leak,
    pollution,
  );
  yield* found;
  if (found.length > 0) yield* together(known.map(({ plain }, at) => (at === hardest ? found : plain.slice(0, 1))));
  yield* together(known.map(({ plain, crude }) => [...crude, ...plain.slice(0, 1)]));
  if (pollution.maySweep) yield* restructured('reload', home.source.syntax.reloads?.(home, project));
}
