// The remedies for a brittle test: statements of the tests that it relies on, as a set-up of its own.

import { type Action, distinctBy, type Import } from '../actions.js';
import { atStart, before, copyOf, inserting, testHoldersOf } from '../layout.js';
import { carried, localsIn, type Place, placeOf, runsAtLoad } from '../places.js';
import type { Block, Node, Project } from '../syntax.js';
import { callsIn, holds, isAssertion, namesIn, statementsOf } from '../tree.js';
import { DODGES, HARMFUL, type Remedy } from './case.js';

export interface Reliance {
  project: Project;
  victim: Place;
  /** Further tests of its group need the same. */
  isOfGroup: boolean;
  /** In their order: the tests, hooks and files after which it passes. */
  setters: Place[];
  /** The statements that are proven to provide for it. */
  sites: Place[];
}

export interface SetUp extends Remedy {
  /** How many it adds. */
  lines: number;
  /** The same without one of its statements and what only that one needs, in each way. */
  smaller(): SetUp[];
}

interface Step {
  from: Place;
  node: Node;
}

const declares = ({ from, node }: Step): string[] => from.source.syntax.declaredBy(node);

/** With the earlier statements that give them the names that they use. */
function withDeclarations(wanted: Step[], all: Step[]): Step[] {
  const kept = new Set(wanted.map(({ node }) => node.id));
  const names = new Set<string>();
  for (const step of all.toReversed()) {
    if (!kept.has(step.node.id) && !declares(step).some((name) => names.has(name))) continue;
    kept.add(step.node.id);
    for (const name of namesIn(step.node.text)) if (!declares(step).includes(name)) names.add(name);
  }
  return all.filter(({ node }) => kept.has(node.id));
}

const isCheck = ({ from, node }: Step): boolean =>
  isAssertion(node) ||
  /^(?:[ru]?['"]|print\(|console\.|return\b|yield\b|pass\b|super\b)/.test(node.text) ||
  callsIn(from.source, node).some(({ name }) => /^(?:expect|assert|raises)/.test(name));

const stepsOf = (from: Place): Step[] => statementsOf(from.source, from.owner).map((node) => ({ from, node }));

/** The code of a step. A value that no later one uses needs no name, and a call inside a check is taken out of it. */
function codeOf(step: Step, later: Step[]): string {
  const { source } = step.from;
  const binding = source.syntax.bindingOf(step.node);
  const isUnused = binding && !later.some(({ node }) => namesIn(node.text).includes(binding.name));
  if (isUnused && callsIn(source, binding.value).length > 0 && !/^(?:require|await import)\(/.test(binding.value.text))
    return copyOf(source, binding.value);
  const inner = isCheck(step)
    ? callsIn(source, step.node).find(({ callee }) => !/\b(?:expect|assert)/.test(callee))
    : undefined;
  return copyOf(
    source,
    inner ? (inner.node.parent?.type.startsWith('await') ? inner.node.parent : inner.node) : step.node,
  );
}

type Placing = (lines: string[]) => Action[];

function setUpOf(steps: Step[], opening: string[], placing: Placing, reliance: Reliance): SetUp[] {
  const { victim, project } = reliance;
  const lines = [...opening, ...steps.map((step, at) => codeOf(step, steps.slice(at + 1)))];
  const own = steps.flatMap(declares);
  const needs: Import[] = [];
  for (const [at, { from }] of steps.entries()) {
    const used = namesIn(lines[opening.length + at] ?? '')
      .filter((name) => !own.includes(name))
      .join(' ');
    const imports = carried(used, from, victim, project);
    if (!imports || localsIn(used, from).some((name) => !victim.owner.parameters.includes(name))) return [];
    needs.push(...imports);
  }
  const actions =
    lines.length > 0 && !new RegExp(HARMFUL, 'i').test(lines.join('\n').replace(/\bexecute\b/g, ''))
      ? placing(lines)
      : [];
  const smaller = (): SetUp[] =>
    steps.toReversed().flatMap((step) => {
      const ofStep = withDeclarations([step], steps);
      const rest = withDeclarations(
        steps.filter((other) => !ofStep.includes(other)),
        steps,
      );
      return rest.includes(step) ? [] : setUpOf(rest, opening, placing, reliance);
    });
  return actions.length > 0
    ? [
        {
          idea: 'set-up',
          code: lines.join(' '),
          lines: lines.join('\n').split('\n').length,
          actions: [...actions, { source: victim.source, needs }],
          smaller,
        },
      ]
    : [];
}

/** The places for a set-up, the best first. */
function placingsFor({ victim, setters, sites, isOfGroup, project }: Reliance): Placing[] {
  const { source, owner, groups } = victim;
  const group = groups.at(-1) as Block;
  const inTest: Placing = (lines) => {
    const code = owner.body?.parent;
    const needsAsync = code && source.syntax.awaits && /\bawait\b/.test(lines.join()) && !code.text.startsWith('async');
    return [...(needsAsync ? [inserting(source, code.startIndex, 'async ')] : []), ...atStart(source, owner, lines)];
  };
  const inHook: Placing = (setUp) => [{ source, group, scope: 'Each', cleanUps: [{ setUp, undo: () => [] }] }];
  const atTop: Placing = (lines) =>
    testHoldersOf(source, groups[0] as Block)
      .slice(0, 1)
      .map((node) => before(source, node, [...lines, '']));
  if (setters.every(runsAtLoad)) return [atTop, inTest];
  const suitsHook = isOfGroup || sites.some((site) => site.owner.kind === 'hook');
  return suitsHook && source.syntax.takesHooks(group, project.idiom) ? [inHook, inTest] : [inTest];
}

/** The lists of statements to try: the proven writes, those like them, all that the blocks with them do, and all that the setters do. */
function choicesFor({ victim, setters, sites }: Reliance): Step[][] {
  const runsAnyway = ({ source, owner }: Place): boolean =>
    source === victim.source &&
    owner.kind !== 'test' &&
    victim.groups.some(({ body }) => body?.id === owner.node.parent?.id);
  const inHooks = sites.filter(({ owner }) => owner.kind !== 'test');
  const owners = distinctBy(
    [...inHooks, ...setters, ...sites],
    ({ source, owner }) => `${source.file} ${owner.node.id}`,
  );
  const all = owners
    .filter((one) => !runsAnyway(one))
    .flatMap(stepsOf)
    // What a file declares is imported, or carried over by its name.
    .filter(
      (step) => !runsAtLoad(step.from) || (!step.from.source.syntax.blockOf(step.node) && declares(step).length === 0),
    );
  const writes = all.filter(({ node, from }) =>
    sites.some(({ source, top }) => source === from.source && top && holds(node, top)),
  );
  const acts = (step: Step): boolean =>
    !isCheck(step) &&
    !DODGES.test(step.node.text) &&
    (declares(step).length === 0 || callsIn(step.from.source, step.node).length > 0);
  const acting = all.filter((step) => writes.includes(step) || acts(step));
  const beside = acting.filter(({ from }) => writes.some((write) => write.from === from));
  const marksOf = ({ from, node }: Step): string[] => {
    const { name, receiver } = callsIn(from.source, node)[0] ?? {};
    return name && receiver ? [name, receiver.text] : [];
  };
  const alike = beside.filter(
    (step) =>
      writes.includes(step) ||
      (declares(step).length === 0 && writes.flatMap(marksOf).some((mark) => marksOf(step).includes(mark))),
  );
  return [writes, ...(alike.length > writes.length ? [alike] : []), ...(inHooks.length > 0 ? [beside] : []), acting]
    .filter(({ length }) => length > 0)
    .map((wanted) =>
      withDeclarations(wanted, all).map((step) => ({ ...step, from: placeOf(step.from.source, step.node) })),
    );
}

/** What a file provides as it loads may come from one of its imports. */
function importsFor({ victim: { source }, setters }: Reliance): SetUp[] {
  const { importsOf, end } = source.syntax;
  const theirs = setters.filter(runsAtLoad).flatMap((setter) => importsOf(setter.source));
  const missing = theirs.filter(
    ({ module, member }) => !importsOf(source).some((own) => own.module === module && (end || own.member === member)),
  );
  return missing.toReversed().map((one) => {
    const needs = [end ? { ...one, member: undefined, local: '' } : one];
    return { idea: 'set-up', code: `import ${one.module}`, lines: 1, actions: [{ source, needs }], smaller: () => [] };
  });
}

export function setUps(reliance: Reliance): SetUp[] {
  const own = reliance.victim.source.syntax.ownObjects?.(reliance.victim) ?? [];
  const choices = choicesFor(reliance);
  const copied = (own.length > 0 ? [own, []] : [[]]).flatMap((opening) =>
    placingsFor(reliance).flatMap((placing) => choices.flatMap((steps) => setUpOf(steps, opening, placing, reliance))),
  );
  return [...copied, ...importsFor(reliance)];
}
