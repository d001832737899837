// Finds a statement in its file, and the place for its clean-up.

import { type Action, type CleanUp, codeOf, type Import } from './actions.js';
import { copyOf, removing, testHoldersOf } from './layout.js';
import type { Block, Node, Project, Source } from './syntax.js';
import {
  blocksIn,
  callsIn,
  childrenOf,
  coversLine,
  holds,
  isAssertion,
  membersOf,
  namesIn,
  nodesIn,
  statementsOf,
} from './tree.js';

export interface Place {
  source: Source;
  /** The file, and then each group around it. */
  groups: Block[];
  /** The test, hook, fixture or function; or else the innermost of the groups. */
  owner: Block;
  /** Undefined where the line is only the owner's heading. */
  statement?: Node;
  /** The owner's own statement that holds that one. */
  top?: Node;
}

const isGroup = ({ kind }: Block): boolean => kind === 'file' || kind === 'group';

export const runsAtLoad = ({ owner }: Place): boolean => isGroup(owner);

export function placeAt(source: Source, line: number): Place {
  const around = blocksIn(source).filter(({ kind, node }) => kind === 'file' || coversLine(node, line));
  const groups = around.filter(isGroup);
  const owner = (around.findLast((one) => !isGroup(one) && one.kind !== 'function') ??
    around.find(({ kind }) => kind === 'function') ??
    groups.at(-1)) as Block;
  const onLine = (nodes: Node[]): Node | undefined => {
    const all = nodes.filter((node) => coversLine(node, line));
    return all.find((node) => !isAssertion(node)) ?? all[0];
  };
  const top = onLine(statementsOf(source, owner));
  const bodies = top ? nodesIn(top).filter(({ type }) => source.syntax.bodies.includes(type)) : [];
  const nested = [top ?? [], ...bodies.map((body) => onLine(childrenOf(body)) ?? [])].flat();
  // A callback on the same line is a part of the statement, and may not even have run.
  const statement = nested.find(({ startPosition }) => startPosition.row === line - 1) ?? nested.at(-1);
  return { source, groups: groups.filter((group) => holds(group.node, owner.node)), owner, statement, top };
}

export const placeOf = (source: Source, { startPosition }: Node): Place => placeAt(source, startPosition.row + 1);

/** The names that a block binds for all that it holds. */
function declaredIn(source: Source, block: Block): string[] {
  const statements = isGroup(block) || !block.body ? statementsOf(source, block) : nodesIn(block.body);
  return [...block.parameters, ...statements.flatMap((node) => source.syntax.declaredBy(node))];
}

const isVisible = (name: string, { source, groups }: Pick<Place, 'source' | 'groups'>): boolean =>
  groups.some((group) => declaredIn(source, group).includes(name));

/** The names in this code that only the owner of the place has. */
export function localsIn(code: string, place: Place): string[] {
  const own = runsAtLoad(place) ? [] : declaredIn(place.source, place.owner);
  return namesIn(code).filter((name) => own.includes(name) && name !== 'self' && name !== 'cls');
}

/** What another place has to import to run code from this one. Undefined if it cannot get at one of its names. */
export function carried(code: string, from: Place, to: Place, project: Project): Import[] | undefined {
  const { syntax } = from.source;
  const missing = namesIn(code).filter((name) => isVisible(name, from) && !isVisible(name, to));
  const needs = missing.map((name) => {
    const known = syntax.importsOf(from.source).find(({ local }) => local === name);
    if (known) return [known];
    const isOfTests = from.source === to.source || blocksIn(from.source).some(({ kind }) => kind === 'test');
    const reference = isOfTests ? undefined : syntax.reach(name, from.source.file, to.source, project);
    return reference?.code === name ? reference.needs : undefined;
  });
  return needs.every((one) => one !== undefined) ? needs.flat() : undefined;
}

/** What a statement writes to, or else calls. */
function subjectOf(source: Source, statement: Node): string | undefined {
  const { syntax } = source;
  const written = syntax.bindingOf(statement) ? undefined : nodesIn(statement).map(syntax.assignmentOf).find(Boolean);
  return written?.target.text ?? (isAssertion(statement) ? undefined : callsIn(source, statement)[0]?.callee);
}

/** The places in the other tests of the file that make the same write. */
export function twinsOf({ source, statement, owner }: Place): Place[] {
  const subject = statement && subjectOf(source, statement);
  const others = blocksIn(source).filter(({ kind, node }) => kind === 'test' && node.id !== owner.node.id);
  return others.flatMap((test) => {
    const bodies = test.body ? nodesIn(test.body).filter(({ type }) => source.syntax.bodies.includes(type)) : [];
    const statements = [...statementsOf(source, test), ...bodies.flatMap(childrenOf)];
    const twin = subject && statements.find((node) => subjectOf(source, node) === subject);
    return twin ? placeOf(source, twin) : [];
  });
}

/** The innermost group around all these places, unless only an inner one has the names. */
function groupFor(
  code: string,
  place: Place,
  others: Place[],
  { idiom }: Project,
  scope: 'Each' | 'All',
): Block | undefined {
  const { source, groups } = place;
  const names = namesIn(code);
  const declaring = groups.findLastIndex((group) => declaredIn(source, group).some((name) => names.includes(name)));
  const isOfObject = /\b(?:self|cls|this)\b|@\w/.test(code);
  const common = groups.findLastIndex(({ node }) => others.every(({ owner }) => holds(node, owner.node)));
  const choices = groups
    .slice(isOfObject ? -1 : Math.max(declaring, common))
    .filter((group) => source.syntax.takesHooks(group, idiom));
  const [group] = choices;
  const outer = group && groups[groups.indexOf(group) - 1];
  const hasHook = (one: Block): boolean => membersOf(source, one).some(({ when }) => when === `after${scope}`);
  const mayWiden =
    outer && !isOfObject && groups.indexOf(outer) >= declaring && testHoldersOf(source, outer).length === 1;
  return group && mayWiden && hasHook(outer) && !hasHook(group) && source.syntax.takesHooks(outer, idiom)
    ? outer
    : group;
}

/** What runs as a file loads is moved into the set-up of its tests: a run may load the file and take none of them. */
function placedAtLoad(cleanUp: CleanUp, { source, groups, top }: Place, { idiom }: Project): Action[][] {
  const inner = groups.at(-1) as Block;
  const group = [inner, ...membersOf(source, inner)].find(
    (one) => isGroup(one) && source.syntax.takesHooks(one, idiom),
  );
  const moved =
    top &&
    (source.syntax.declaredBy(top).length > 0
      ? source.syntax.deferring?.(source, top)
      : { edit: removing(source, top), code: copyOf(source, top) });
  if (!group || !moved) return [];
  return [[moved.edit, { source, group, scope: 'All', cleanUps: [{ ...cleanUp, setUp: [moved.code] }] }]];
}

/** The ways to run a clean-up for the write at this place, the best first. `others` make the same write. */
export function placed(cleanUp: CleanUp, place: Place, others: Place[], project: Project): Action[][] {
  const { source, owner } = place;
  const { idiom } = project;
  const code = codeOf(cleanUp);
  const needs = { source, needs: cleanUp.needs ?? [] };
  if (runsAtLoad(place)) return placedAtLoad(cleanUp, place, project).map((actions) => [...actions, needs]);
  const scope = owner.when?.endsWith('All') ? 'All' : 'Each';
  const isLocal = owner.kind === 'fixture' || localsIn(code, place).length > 0;
  const group = isLocal ? undefined : groupFor(code, place, owner.when ? [] : others, project, scope);
  // A file that is the helper of others has only hooks for all of them.
  const home = group ?? (owner.when && !isLocal ? place.groups.at(-1) : undefined);
  if (home) return [[{ source, group: home, scope, cleanUps: [cleanUp] }, needs]];
  const lastCall = /[\w$]+(?=\([^(]*$)|\w+$/.exec(cleanUp.undo('').at(-1) ?? '')?.[0] ?? '';
  const alike = others.filter(
    (one) => one.statement?.text === place.statement?.text && !one.owner.node.text.includes(`.${lastCall}`),
  );
  const [own, ...rest] = [place, ...alike].map((one) => source.syntax.locally(one, cleanUp, idiom));
  return own ? [[...own, ...rest.flatMap((actions) => actions ?? []), needs]] : [];
}
