import type { Action, CleanUp, Edit, Hooked } from '../actions.js';
import {
  assignments,
  atStart,
  before,
  copyOf,
  deeper,
  indentOf,
  inserting,
  into,
  intoTeardown,
  laidOut,
  named,
  paragraphsBefore,
  quoted,
  replacing,
  rewriting,
  testHoldersOf,
} from '../layout.js';
import type { Block, Node, Source, Writing } from '../syntax.js';
import { field, membersOf, partsOf, statementsOf } from '../tree.js';
import { decoratorsOf, definitionOf, isTestCase, yields } from './reading.js';
import { scouting } from './scouting.js';

const teardownFor = (setUp: string): string => setUp.replace('setUp', 'tearDown').replace('setup', 'teardown');

/** A fixture without its scope. */
export function narrowedFixture(source: Source, fixture: Block): Edit[] {
  return decoratorsOf(fixture).flatMap((node) => {
    const text = node.text
      .replace(/\bscope\s*=\s*(['"])\w+\1(?:,\s*)?/, '')
      .replace(/,\s*\)$/, ')')
      .replace(/\(\)$/, '');
    return text === node.text ? [] : replacing(source, node, [text]);
  });
}

/** Gives a fixture more to do before its own statements, and after its tests. */
function inFixture(source: Source, fixture: Block, first: string[], undo: string[], at = 0): Edit[] {
  const statements = statementsOf(source, fixture);
  const last = statements.at(-1) as Node;
  const opening = at > 0 ? into(source, fixture, first, at) : atStart(source, fixture, first);
  if (undo.length === 0) return opening;
  if (last.type !== 'return_statement')
    return [...opening, ...into(source, fixture, yields(fixture) ? undo : ['yield', ...undo])];
  return [...opening, replacing(source, last, [copyOf(source, last).replace('return', 'yield'), ...undo])];
}

function asFixture(source: Source, { group, scope, cleanUps }: Hooked): Action[] {
  const parts = named(source, cleanUps);
  const first = [...assignments(parts), ...parts.setUp];
  const isPlain = (one: Block): boolean => decoratorsOf(one).some(({ text }) => /\(autouse=True\)$/.test(text));
  const own = membersOf(source, group).find(
    (one) => scope === 'Each' && one.kind === 'fixture' && isPlain(one) && yields(one),
  );
  if (own) return inFixture(source, own, first, parts.undo);
  const [anchor] = testHoldersOf(source, group);
  const about = cleanUps.length === 1 ? (cleanUps[0]?.saved?.about ?? cleanUps[0]?.about) : undefined;
  const subject =
    about
      ?.replace(/\[.*|\.\w+$(?<=\.(?:json|txt|db))| \(.*/s, '')
      .match(/[A-Za-z_]\w*/g)
      ?.at(-1) ?? 'state';
  const name = [parts.undo.length > 0 ? 'restore' : 'prepare', ...partsOf(subject)].join('_');
  const wider = scope === 'All' ? `, scope=${quoted(source, group.kind === 'file' ? 'module' : 'class')}` : '';
  const lines = [
    `@pytest.fixture(autouse=True${wider})`,
    `def ${source.text.includes(name) ? `${name}_each_time` : name}(${group.kind === 'file' ? '' : 'self'}):`,
    ...deeper(parts.undo.length > 0 ? [...first, 'yield', ...parts.undo] : first),
  ];
  return anchor
    ? [{ source, needs: [{ module: 'pytest', local: 'pytest' }] }, paragraphsBefore(source, anchor, [lines])]
    : [];
}

/** In `setUp` and `tearDown`, or the pair that the group uses in their place. */
function asMethods(source: Source, { group, scope, cleanUps }: Hooked, hooks: Block[]): Action[] {
  const holder = group.kind === 'file' ? '' : scope === 'All' ? 'cls' : 'self';
  const parts = named(source, cleanUps, holder && `${holder}.`);
  const shared = !holder && parts.saved.length > 0 ? [`global ${parts.saved.map(({ name }) => name).join(', ')}`] : [];
  const setUp =
    hooks[0]?.name.replace('tearDown', 'setUp').replace('teardown', 'setup') ??
    (scope === 'All' ? 'setUpClass' : 'setUp');
  const bases = field(definitionOf(group), 'superclasses')?.text ?? '';
  const hasBase = isTestCase(group) && !/^\((?:unittest\.)?TestCase\)$/.test(bases);
  const [edits, fresh] = [[] as Edit[], [] as string[][]];
  for (const [name, lines] of [
    [setUp, [...shared, ...assignments(parts), ...parts.setUp]],
    [teardownFor(setUp), parts.undo],
  ] as [string, string[]][]) {
    const own = hooks.find((hook) => hook.name === name);
    const inherited = hasBase ? [`super().${name}()`] : [];
    const body = name === setUp ? [...inherited, ...lines] : [...lines, ...inherited];
    const heading = [
      ...(holder === 'cls' ? ['@classmethod'] : []),
      `def ${name}(${hooks[0]?.parameters.join(', ') ?? holder}):`,
    ];
    if (own) edits.push(...(name === setUp ? atStart : intoTeardown)(source, own, lines));
    else if (lines.length > 0) fresh.push([...heading, ...deeper(body)]);
  }
  const anchor = hooks.find(({ name }) => name !== setUp)?.node ?? testHoldersOf(source, group)[0];
  return anchor && fresh.length > 0 ? [...edits, paragraphsBefore(source, anchor, fresh)] : edits;
}

/** `patcher.stop()` as the arguments of `addCleanup`. */
function asArguments({ saved, undo }: CleanUp): string | undefined {
  const [only = '', ...more] = undo('');
  const [, callee, args] = (saved || more.length > 0 ? undefined : /^([\w.]+)\(([^()]*)\)$/.exec(only)) ?? [];
  return callee && [callee, args].filter(Boolean).join(', ');
}

export const writing: Writing = {
  scouting,
  // A fixture of the file would not run under unittest's own runner.
  takesHooks: (group) =>
    group.kind === 'group' || !/\bTestCase\b/.test(group.node.text) || /^import pytest\b/m.test(group.node.text),
  bind: (name, value) => `${name} = ${value}`,
  hooking(source, hooked) {
    const hooks = membersOf(source, hooked.group).filter(({ when }) => when?.endsWith(hooked.scope));
    return hooks.length > 0 || isTestCase(hooked.group) ? asMethods(source, hooked, hooks) : asFixture(source, hooked);
  },
  spread(source, block, lines) {
    const own = statementsOf(source, block).map((node) => copyOf(source, node));
    const text = laidOut(source, ['', ...deeper(lines(own))], indentOf(source, block.node));
    const body = block.body as Node;
    return [{ ...inserting(source, body.previousSibling?.endIndex ?? body.startIndex, text), to: body.endIndex }];
  },
  locally({ source, owner, top, groups }, cleanUp) {
    if (!top) return undefined;
    const parts = named(source, [cleanUp]);
    const at = statementsOf(source, owner).findIndex(({ id }) => id === top.id);
    // The teardown of a fixture for the whole session would come after every victim.
    const sooner = /\bscope=['"](?:session|package)/.test(owner.node.text) ? narrowedFixture(source, owner) : [];
    if (owner.kind === 'fixture') return [...sooner, ...inFixture(source, owner, assignments(parts), parts.undo, at)];
    const registered = isTestCase(groups.at(-1) as Block) && owner.when !== 'beforeAll' && asArguments(cleanUp);
    if (registered) return into(source, owner, [`self.addCleanup(${registered})`], at + 1);
    if (owner.kind !== 'test') return undefined;
    const guarded = (own: string[]): string[] =>
      own.length > 0 ? ['try:', ...deeper(own), 'finally:', ...deeper(parts.undo)] : parts.undo;
    return [
      ...(parts.saved.length > 0 ? [before(source, top, assignments(parts))] : []),
      ...rewriting(source, owner, at + 1, guarded),
    ];
  },
};
