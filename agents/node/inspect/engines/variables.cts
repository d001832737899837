// The variables that a function closes over. V8 gives each scope as a copy, anew for each function that shares it.
import { holdsConnections } from '../../servers/clients.cjs';
import { unlessThrown } from '../attempt.cjs';
import { type Contents, type Difference, type Facet, type Place, TURN } from '../graph/facet.cjs';
import { ownValue, sameItems, sourceOf } from '../values/members.cjs';
import { assignVariable, canBePausedIn } from './assign.cjs';
import { closureOf } from './closures.cjs';
import { originalName } from './original-names.cjs';
import type { Scripts } from './scripts.cjs';
import type { Survey } from './survey.cjs';

type Scope = Record<string, unknown>;

/** What loaders and compilers put into a module's scope. */
const GENERATED =
  /^(module|exports|require|jest|expect|arguments|this|cov_\w+|import_\w+|\w+_exports|__(vi|vite|dirname|filename|mtbisect)\w*)$/;
/** Two scopes of one script that have this many variables, all with the same values, are taken for one. */
const ENOUGH_TO_TELL = 12;
/** In a scope this large, its declared functions are not asked for their closures, which would be the same again. */
const LARGE_SCOPE = 50;

/** A variable that is not initialised yet throws. */
const valueIn = (scope: Scope, name: string): unknown => unlessThrown(() => scope[name]);
/** A key is the number of the scope, from the outermost, and the variable's name. */
const nameIn = (key: unknown): string => String(key).replace(/^\d+ /, '');

const isOfModule = (key: unknown): boolean => String(key).startsWith('0 ');

export function variables(scripts: () => Scripts, survey: Survey, global: object): Facet {
  const scriptIds = new WeakMap<object, string>();
  const known = new Map<string, unknown[][]>();
  const covered = new WeakSet<object>();
  const scriptOf = ({ value }: Place): string => scriptIds.get(value) ?? '';

  const isNew = (code: object, scope: Scope, level: number): boolean => {
    const names = Object.keys(scope);
    if (level > 0 && names.length < ENOUGH_TO_TELL) return true;
    const values = names.map((name) => valueIn(scope, name));
    const key = `${scriptIds.get(code)} ${level} ${names.length}`;
    if (known.get(key)?.some((other) => sameItems(other, values))) return false;
    known.set(key, [...(known.get(key) ?? []), values]);
    const script = survey.scriptOf(sourceOf(code));
    for (const [at, value] of names.length < LARGE_SCOPE ? [] : values.entries()) {
      const source = sourceOf(value);
      const isDeclared = ownValue(value, 'name') === names[at] && /^(async )?function\b/.test(source);
      if (isDeclared && survey.scriptOf(source) === script) covered.add(value as object);
    }
    return true;
  };

  const read = ({ value }: Place, isWanted: typeof isNew = () => true): Contents | undefined => {
    const closure = closureOf(value);
    if (!closure || !scripts().homeOf(closure.location.scriptId)) return undefined;
    scriptIds.set(value, closure.location.scriptId);
    const contents: Contents = new Map();
    for (const [level, scope] of closure.scopes.reverse().entries()) {
      for (const name of isWanted(value, scope, level) ? Object.keys(scope) : []) {
        if (!GENERATED.test(name)) contents.set(`${level} ${name}`, valueIn(scope, name));
      }
    }
    return contents.size > 0 ? contents : undefined;
  };

  /** An ES module's scope shows what it imports too. */
  const isImport = ({ owner, key }: Difference): boolean =>
    isOfModule(key) && scripts().importsOf(scriptOf(owner)).has(nameIn(key));
  const isSameChange = (one: Difference, other: Difference): boolean =>
    one.facet === other.facet &&
    one.key === other.key &&
    scriptOf(one.owner) === scriptOf(other.owner) &&
    sameItems([one.before, one.after], [other.before, other.after]);

  return {
    id: 'variables',
    keys: 'exact',
    turnOf({ value }) {
      const source = sourceOf(value);
      if (!source || survey.scriptOf(source) === undefined) return undefined;
      // A class is awkward to pause in, so any other function of its scope is better.
      return source.startsWith('class') ? TURN.weak : TURN.closures;
    },
    read: (place) => read(place),
    readNew: (place) => (covered.has(place.value) ? undefined : read(place, isNew)),
    turnBehind: (place) => (scripts().fileOf(scriptOf(place)) ? TURN.own : Math.max(place.turn, TURN.packages)),
    ignores: (difference, earlier) => isImport(difference) || earlier.some((other) => isSameChange(difference, other)),
    name({ valueIn: ofProperty, ...outer }, { owner, key }) {
      if (ofProperty === nameIn(key)) return outer;
      const { text, home, through, distance } = outer;
      const name = {
        text: originalName(scripts().pathOf(scriptOf(owner)), nameIn(key), sourceOf(owner.value), isOfModule(key)),
        home: scripts().homeOf(scriptOf(owner)),
        kind: 'variable',
        isPrivate: !scripts().isTestScript(scriptOf(owner)),
      };
      if (scripts().fileOf(scriptOf(owner))) return { ...name, distance: 0 };
      const isReachedHere = home !== undefined && scripts().isFile(home) && text !== '';
      const start = /^[^.[ ]+/.exec(text)?.[0];
      const isLastResort = distance === 2 || holdsConnections(name.home);
      return { ...name, through: isReachedHere ? `${start} in ${home}` : through, distance: isLastResort ? 2 : 1 };
    },
    isLasting: ({ owner }) => !canBePausedIn(owner.value),
    restore: ({ owner, key, before }) =>
      assignVariable(
        { holder: owner.value, global, level: Number.parseInt(String(key), 10), name: nameIn(key) },
        before,
      ),
  };
}
