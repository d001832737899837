// Picks the holder's own way back among its public functions, by what their names say.

import { withoutHome } from '../../text/labels.js';
import { distinctBy, doing, saving } from '../actions.js';
import { quoted } from '../layout.js';
import type { Place } from '../places.js';
import { callsIn, lastStepOf, overlap, partsOf } from '../tree.js';
import type { Leaked, Proposal } from './case.js';
import { rootsOf } from './roots.js';
import { type Found, functionsOf, type Scout } from './scouting.js';

const RESET = /^(?:reset|clear|clean|cleanup|restore|rewind|remove|dismiss|unstub|unregister)$/;
const FILLER = /^(?:all|state|cache|default|defaults|to|for|test|tests|testing|up|mock|history)$/;
/** What a function that both reads and sets is called. Any other would do something when called without an argument. */
const NOUN = /^(?:locale|lang|language|level|config|options|defaults|mode|timezone)$/;
const REMOVES_ONE = /^(?:remove|delete|unregister|unset)/;
/** What ends the life of an object that the test has made itself. */
const RELEASE =
  /^(?:mockRestore|restore|unmount|close|stop|dispose|destroy|unsubscribe|disconnect|uninstall|cancel|remove)$/;
/** What empties the table or collection of a model. */
const WIPE: Record<string, string> = {
  deleteMany: '({})',
  delete_many: '({})',
  delete_all: '',
  destroy: '({ where: {} })',
};
const MOST_RESETS = 4;

/** From this fit on, a reset is tried before the old value is put back. */
const GOOD_FIT = 2.5;

/** How well a function fits as the reset of the state that these words describe. 0: not at all. */
function fitOf({ name, root, depth, owner }: Found, about: string): number {
  if (root.isResult && depth === 1 && RELEASE.test(name)) return 5;
  const words = partsOf(name);
  const nouns = words.filter((word) => !RESET.test(word) && !FILLER.test(word));
  if (!words.some((word) => RESET.test(word)) || root.edits) return 0;
  const named = overlap(nouns.join(' '), about);
  const isNear = depth < 2 || overlap(owner.slice(owner.lastIndexOf('.', owner.length - 2) + 1), about) > 0;
  if (named < nouns.length / 2 || (!isNear && named === 0)) return 0;
  const isVague = /^(?:remove|dismiss)/.test(name) || named < nouns.length;
  // Of two that fit alike, the shorter is more likely to be meant for users.
  return 3 + Math.min(named, 1) - depth / 4 - Number(isVague) / 2 - (owner + name).length / 1000;
}

/** A function that reads the state, with the one that sets it. Some libraries have one function for both. */
function pairsAmong(found: Found[], path: string, called: string[]): { get: Found; set: Found }[] {
  const fitOfPair = ({ name }: Found): number =>
    2 * Number(called.includes(name)) + overlap(name.replace(/^set_?/, ''), path);
  return found
    .filter((set) => set.depth <= 2 && fitOfPair(set) > 0 && !/^get|^[A-Z]|^default$/.test(set.name))
    .sort((left, right) => fitOfPair(right) - fitOfPair(left))
    .flatMap((set) => {
      const get = found.find(({ owner, name }) => owner === set.owner && name === set.name.replace(/^set/, 'get'));
      const isNoun = partsOf(path).at(-1) === set.name || (called.includes(set.name) && NOUN.test(set.name));
      return get && (get === set ? set.args > 0 && isNoun : get.args === 0) ? { get, set } : [];
    });
}

/** `inner` are the statements that do the writing for the site. */
export async function resets(leaked: Leaked, inner: Place[], scout: Scout): Promise<Proposal[]> {
  const { change, site } = leaked;
  const { end, emptyArguments, awaits, nothing } = site.source.syntax;
  const path = withoutHome(change.label);
  const called = [site, ...inner]
    .flatMap(({ source, statement }) => callsIn(source, statement))
    .map(({ name }) => name);
  const names = [...partsOf(path).filter(({ length }) => length > 3), ...called.filter((name) => NOUN.test(name))];
  const found = distinctBy(await functionsOf(site, rootsOf(leaked, inner), names, scout), ({ code }) => code);
  const calling = ({ code, needs, root, isAsync }: Found, list = emptyArguments): Proposal => ({
    idea: 'reset',
    cleanUp: { ...doing(`${isAsync ? 'await ' : ''}${code}${list}${end}`), needs },
    edits: root.edits,
    isSweeping: list === emptyArguments && !root.isResult,
  });
  if (change.effect) {
    const wipes = found.filter(({ name, depth, root }) => Object.hasOwn(WIPE, name) && depth === 1 && !root.isResult);
    return change.before?.startsWith('0 ')
      ? wipes.map((one) => calling({ ...one, isAsync: awaits }, WIPE[one.name]))
      : [];
  }
  const about = `${change.label} ${called.join(' ')}`;
  // JavaScript does not say which arguments may be left out.
  const best = found
    .filter(({ args, root }) => args === 0 || (awaits && (args === 1 || root.isResult)))
    .map((one) => ({ one, fit: fitOf(one, about) - Number(!one.root.isResult) * one.args }))
    .sort((left, right) => right.fit - left.fit);
  const between = (least: number, most: number): Proposal[] =>
    best.flatMap(({ one, fit }) => (fit > least && fit <= most ? calling(one) : [])).slice(0, MOST_RESETS);
  const pairs = pairsAmong(found, path, called).flatMap(({ get, set }): Proposal[] => {
    const cleanUp = saving(get.code + emptyArguments, set.name.replace(/^set_?/, ''), (name) => [
      `${set.code}(${name})${end}`,
    ]);
    const saved: Proposal = { idea: 'restore', cleanUp: { ...cleanUp, needs: [...get.needs, ...set.needs] } };
    // A function that reads a value which is not there yet is likely to make one.
    return change.before === nothing && get !== set
      ? [{ ...calling(set, `(${nothing})`), idea: 'restore' }, saved]
      : [saved];
  });
  const [, symbol, key] =
    /^(?:\[(:\w+)\]|(?:\.get\(|\[)?['".]([\w./:-]+)['"]?[\])]?)$/.exec(lastStepOf(path)?.step ?? '') ?? [];
  const entry = change.before === undefined ? (symbol ?? (key && quoted(site.source, key))) : undefined;
  const removers = found.filter(({ name, args, depth, root }) => {
    const nouns = name.replace(REMOVES_ONE, '');
    return (
      entry &&
      !root.isResult &&
      nouns !== name &&
      args > 0 &&
      depth === 1 &&
      overlap(nouns, about) === partsOf(nouns).length
    );
  });
  const ofEntry = removers.slice(0, 2).map((one) => calling(one, `(${entry})`));
  const isSetterCalled = called.some((name) => /^set/.test(name) || NOUN.test(name));
  const sure = isSetterCalled ? [...pairs.slice(0, 1), ...between(GOOD_FIT, Infinity)] : between(GOOD_FIT, Infinity);
  return [...ofEntry, ...sure, ...pairs.slice(0, MOST_RESETS), ...between(0, GOOD_FIT).slice(0, 2)];
}
