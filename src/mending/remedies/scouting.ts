// Finds the holder's own reset among its public functions. Only the running program knows them, so one probe runs the
// culprit with code that lists them, and throws the list. Each word in it is `ROOT.PATH/ARGUMENTS`, with `/async` for a
// function that has to be awaited.

import { homeOf, throughOf, withoutHome, wordsOfPath } from '../../text/labels.js';
import { type Action, distinctBy, doing, saving } from '../actions.js';
import { after, inserting, into } from '../layout.js';
import { runsAtLoad } from '../places.js';
import type { Reference } from '../syntax.js';
import { callsIn, isAssertion, overlap, partsOf, prefixesOf, statementsOf } from '../tree.js';
import { HARMFUL, type Leaked, type Proposal, referencesTo, targetsOf } from './case.js';

/** Runs the culprit with these changes, and gives what failed in it. */
export type Scout = (actions: Action[]) => Promise<string[]>;

const LIST = /FUNCTIONS (.*)/;
const RESET = /^(?:reset|clear|clean|cleanup|restore|rewind|remove|dismiss|unstub|unregister)$/;
const FILLER = /^(?:all|state|cache|default|defaults|to|for|test|tests|testing|up)$/;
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

interface Root extends Reference {
  shorten?(path: string): Reference;
  /** It is what the writing statement gives. `edits` name it, if the test does not. */
  isResult?: boolean;
  edits?: Action[];
}

interface Found extends Reference {
  root: Root;
  name: string;
  /** The code without the name. */
  owner: string;
  depth: number;
  args: number;
  isAsync: boolean;
}

function resultOf({ site: { source, statement, top, owner } }: Leaked): Root[] {
  const { syntax } = source;
  const bound = statement && syntax.bindingOf(statement);
  if (bound) return [{ code: bound.name, needs: [], isResult: true }];
  const [call] = callsIn(source, statement);
  const isBare = statement?.text.replace(/^await |;$/g, '') === call?.node.text && statement?.id === top?.id;
  if (!statement || !isBare || owner.kind !== 'test' || isAssertion(statement) || statement.id === owner.body?.id)
    return [];
  const code = /mount/i.test(call?.name ?? '') ? 'wrapper' : 'handle';
  const edits = [inserting(source, statement.startIndex, syntax.bind(code, '').replace(/;$/, ''))];
  return [{ code, needs: [], isResult: true, edits }];
}

function rootsOf(leaked: Leaked): Root[] {
  const { change, site, project } = leaked;
  const { source, statement } = site;
  const { syntax } = source;
  const [home, through] = [homeOf(change.label), throughOf(change.label)];
  const owners = ({ code, needs }: Reference): Root[] => prefixesOf(code).map((prefix) => ({ code: prefix, needs }));
  const used = [...callsIn(source, statement).flatMap(({ receiver }) => receiver?.text ?? []), ...targetsOf(leaked)];
  const [first = ''] = wordsOfPath(change.label);
  const models = change.effect
    ? (source.text.match(/\b[A-Z]\w+\b/g) ?? []).filter(
        (name) => overlap(name, change.effect?.name ?? '') === partsOf(name).length,
      )
    : [];
  const roots = [
    ...resultOf(leaked),
    ...(through && syntax.reach(through.name, through.home, source, project)
      ? [syntax.reach(through?.name ?? '', through?.home, source, project) as Root]
      : []),
    ...(change.isPrivate ? [] : referencesTo(leaked).slice(0, 1).flatMap(owners)),
    ...[...used, ...models].flatMap((code) => owners({ code, needs: [] })),
    ...(home === undefined
      ? []
      : [
          syntax.moduleOf(home, source, project),
          project.source(home) && syntax.reach(first, home, source, project),
        ].flatMap((root) => root ?? [])),
  ];
  // To read a root must not do again what the test has done.
  return distinctBy(
    roots.filter(({ code }) => !/\((?!\)|['"][\w.]*['"]\))|[<\n]|^(?:vi|jest|self|cls|this|expect)$/.test(code)),
    ({ code }) => code,
  );
}

async function functionsOf(leaked: Leaked, scout: Scout, roots = rootsOf(leaked)): Promise<Found[]> {
  const { change, site } = leaked;
  const { source, owner, top } = site;

  if (roots.length === 0) return [];
  const ofState = partsOf(withoutHome(change.label)).filter(({ length }) => length > 3);
  const wanted = [
    'reset|clea[rn]|restore|rewind|remove|dis|^un|^[gs]et|close|stop|destroy|cancel|delete',
    ...ofState.map((word) => `^${word}$`),
  ];
  const { lines, heading } = source.syntax.scouting(
    roots.map(({ code }) => code),
    wanted.join('|'),
    HARMFUL,
  );
  const count = statementsOf(source, owner).findIndex(({ id }) => id === top?.id) + 1;
  const messages = await scout([
    ...(heading ? [inserting(source, 0, `${heading}\n`)] : []),
    ...roots.flatMap(({ needs, edits = [] }) => [{ source, needs }, ...edits]),
    ...(runsAtLoad(site) && top ? [after(source, top, lines)] : into(source, owner, lines, count)),
  ]);
  const [, list] = messages.map((message) => LIST.exec(message)).find(Boolean) ?? [];
  const imported = roots.filter(({ needs }) => needs.length === 0);
  // A module that the file does not import may fail to load there.
  if (list === undefined) return imported.length < roots.length ? functionsOf(leaked, scout, imported) : [];
  return [...list.matchAll(/\b(\d+)\.(\S+?)\/(\d+)(\/async)?/g)].flatMap(([, at, path = '', args, isAsync]) => {
    const root = roots[Number(at)];
    if (!root) return [];
    const { code, needs } = root.shorten?.(path) ?? { code: `${root.code}.${path}`, needs: root.needs };
    const [steps, isDefault] = [path.split('.'), path.startsWith('default.')];
    const name = steps.at(-1) as string;
    const depth = steps.length + Number(isDefault) / 2;
    return {
      root,
      code,
      needs,
      name,
      owner: code.slice(0, -name.length),
      depth,
      args: Number(args),
      isAsync: Boolean(isAsync),
    };
  });
}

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
function pairsAmong(found: Found[], about: string): { get: Found; set: Found }[] {
  return found
    .toSorted((left, right) => overlap(right.name, about) - overlap(left.name, about))
    .flatMap((set) => {
      const noun = set.name.replace(/^set_?/, '');
      const isGetter = ({ owner, name }: Found): boolean =>
        owner === set.owner && name === set.name.replace(/^set/, 'get');
      const get =
        set.depth <= 2 && overlap(noun, about) > 0 && !/^get|^[A-Z]|^default$/.test(set.name)
          ? found.find(isGetter)
          : undefined;
      return get && (get === set ? set.args > 0 && partsOf(about).at(-1) === set.name : get.args === 0)
        ? { get, set }
        : [];
    });
}

export async function resets(leaked: Leaked, scout: Scout): Promise<Proposal[]> {
  const { change, site } = leaked;
  const { end, emptyArguments, awaits } = site.source.syntax;
  const found = distinctBy(await functionsOf(leaked, scout), ({ code }) => code);
  const calling = ({ code, needs, root, isAsync }: Found, list = emptyArguments): Proposal => ({
    idea: 'reset',
    cleanUp: { ...doing(`${isAsync ? 'await ' : ''}${code}${list}${end}`), needs },
    edits: root.edits,
  });
  if (change.effect) {
    const wipes = found.filter(({ name, depth, root }) => Object.hasOwn(WIPE, name) && depth === 1 && !root.isResult);
    return /^0 /.test(change.before ?? '')
      ? wipes.map((one) => calling({ ...one, isAsync: awaits }, WIPE[one.name]))
      : [];
  }
  const path = withoutHome(change.label);
  const about = `${change.label} ${site.statement?.text.split('(')[0] ?? ''}`;
  const best = found
    .filter(({ args, root }) => args <= 1 || root.isResult)
    .map((one) => ({ one, fit: fitOf(one, about) - Number(!one.root.isResult) * one.args }))
    .filter(({ fit }) => fit > 0)
    .sort((left, right) => right.fit - left.fit);
  const pairs = pairsAmong(found, path).flatMap(({ get, set }): Proposal[] => {
    const cleanUp = saving(get.code + emptyArguments, set.name.replace(/^set_?/, ''), (name) => [
      `${set.code}(${name})${end}`,
    ]);
    const saved: Proposal = { idea: 'restore', cleanUp: { ...cleanUp, needs: [...get.needs, ...set.needs] } };
    // A function that reads a value which is not there yet is likely to make one.
    const isUnset = change.before === site.source.syntax.nothing && get !== set;
    return isUnset ? [{ ...calling(set, `(${change.before})`), idea: 'restore' }, saved] : [saved];
  });
  const [sure, doubtful] = [best.filter(({ fit }) => fit > 2.5), best.filter(({ fit }) => fit <= 2.5)];
  const calls = (list: typeof best): Proposal[] => list.slice(0, MOST_RESETS).map(({ one }) => calling(one));
  return [...calls(sure), ...pairs.slice(0, MOST_RESETS), ...calls(doubtful).slice(0, 2)];
}
