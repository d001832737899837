// The remedies for a brittle test: statements of the tests that it relies on, as a set-up of its own.

import { type Action, distinctBy, type Import } from '../actions.js';
import { atStart, before, copyOf, testHoldersOf } from '../layout.js';
import { carried, localsIn, type Place, placeOf, runsAtLoad } from '../places.js';
import type { Block, Node, Project } from '../syntax.js';
import { callsIn, holds, isAssertion, namesIn, statementsOf } from '../tree.js';
import { HARMFUL, type Remedy } from './case.js';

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
  /** The same without one of its statements, in each way. */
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
      const rest = steps.filter((other) => other !== step);
      return withDeclarations(rest, steps).length === rest.length ? setUpOf(rest, opening, placing, reliance) : [];
    });
  return actions.length > 0
    ? [{ idea: 'set-up', code: lines.join(' '), actions: [...actions, { source: victim.source, needs }], smaller }]
    : [];
}

/** Statements that give a test its own object in the place of one that its class shares. */
function ownObjects({ source, groups, owner }: Place): string[] {
  const group = groups.at(-1) as Block;
  const shared = statementsOf(source, group).filter((node) =>
    owner.node.text.includes(`self.${source.syntax.bindingOf(node)?.name}`),
  );
  return shared.map((node) => `self.${copyOf(source, node)}`);
}

export function setUps(reliance: Reliance): SetUp[] {
  const { victim, setters, sites, isOfGroup, project } = reliance;
  const { source, owner, groups } = victim;
  const group = groups.at(-1) as Block;
  const inTest: Placing = (lines) => {
    const isAsync =
      source.syntax.awaits && /\bawait\b/.test(lines.join()) && !owner.body?.parent?.text.startsWith('async');
    const start = owner.body?.parent?.startIndex ?? 0;
    return [...(isAsync ? [{ source, from: start, to: start, text: 'async ' }] : []), ...atStart(source, owner, lines)];
  };
  const inHook: Placing = (setUp) =>
    source.syntax.takesHooks(group, project.idiom)
      ? [{ source, group, scope: 'Each', cleanUps: [{ setUp, undo: () => [] }] }]
      : [];
  const atTop: Placing = (lines) =>
    testHoldersOf(source, groups[0] as Block)
      .slice(0, 1)
      .map((node) => before(source, node, [...lines, '']));
  const owners = distinctBy([...setters, ...sites], (one) => `${one.source.file} ${one.owner.node.id}`);
  const isOwn = (one: Place): boolean =>
    one.source === source &&
    one.owner.kind !== 'test' &&
    groups.some(({ body }) => body?.id === one.owner.node.parent?.id);
  const all = owners
    .filter((one) => !isOwn(one))
    .flatMap(stepsOf)
    .filter(({ from, node }) => !from.source.syntax.blockOf(node) || !runsAtLoad(from));
  const writes = all.filter(({ node, from }) =>
    sites.some((site) => site.source === from.source && site.top && holds(node, site.top)),
  );
  const isImport = ({ from, node }: Step): boolean => runsAtLoad(from) && declares({ from, node }).length > 0;
  const acting = all.filter(
    (step) =>
      writes.includes(step) ||
      (!isCheck(step) && declares(step).length === 0 && !isImport(step)) ||
      (!runsAtLoad(step.from) && !isCheck(step) && callsIn(step.from.source, step.node).length > 0),
  );
  const local = all.filter((step) => !runsAtLoad(step.from));
  const choices = [writes, acting].map((wanted) =>
    withDeclarations(
      wanted,
      all.filter((step) => local.includes(step) || wanted.includes(step)),
    ),
  );
  const isFromHook = writes.some(({ from }) => from.owner.kind === 'hook');
  const placings = setters.every(runsAtLoad)
    ? [atTop, inTest]
    : owner.kind !== 'test'
      ? [inTest]
      : isOfGroup || isFromHook
        ? [inHook, inTest]
        : [inTest];
  const openings = ownObjects(victim).length > 0 ? [ownObjects(victim), []] : [[]];
  return openings.flatMap((opening) =>
    placings.flatMap((placing) =>
      choices.flatMap((steps) =>
        steps.length > 0
          ? setUpOf(
              steps.map((step) => ({ ...step, from: placeOf(step.from.source, step.node) })),
              opening,
              placing,
              reliance,
            )
          : [],
      ),
    ),
  );
}
