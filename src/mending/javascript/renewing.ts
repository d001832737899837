// Changes to a JavaScript test file after which each test has an object, or a module, of its own.

import type { When } from '../../runners/fix-advice.js';
import { escapeRegex } from '../../text/regex.js';
import type { Action, Edit } from '../actions.js';
import { after, copyOf, inserting, quoted, removing, replacing } from '../layout.js';
import type { Place } from '../places.js';
import type { Block, Node, Project, Source, Undoing } from '../syntax.js';
import { callsIn, membersOf, namesIn, statementsOf } from '../tree.js';
import { importingIn, isTyped } from './naming.js';
import { reading } from './reading.js';
import { deferring, hookName, madeAsync } from './writing.js';

const MOST_RELOADED = 3;

const beforeEach = (source: Source, group: Block, setUp: string[]): Action => ({
  source,
  group,
  scope: 'Each',
  cleanUps: [{ setUp, undo: () => [] }],
});

function narrowedHooks(names: string[], { source, groups, owner }: Place, { idiom }: Project): Action[][] {
  const mentions = new RegExp(`(?<![\\w$])(?:${names.map(escapeRegex).join('|')})(?![\\w$])`);
  const renamed = ({ node, name, when }: Block): Edit => {
    const text = hookName(source, when?.replace('All', 'Each') as When, idiom);
    return { source, from: node.startIndex, to: node.startIndex + name.length, text };
  };
  return groups.toReversed().flatMap((group) => {
    const hooks = membersOf(source, group).filter(
      ({ when, node }) => when?.endsWith('All') && mentions.test(node.text),
    );
    const isWriter = hooks.some(({ node }) => node.id === owner.node.id);
    return !isWriter && hooks.some(({ when }) => when === 'beforeAll') ? [hooks.map(renamed)] : [];
  });
}

/** `isShared`: only a group inside the one that declares it can have the hook, so the others keep the first object. */
function renewedVariable(source: Source, group: Block, statement: Node, isShared: boolean): Action[][] {
  const { edit: declaring, code: making = '' } = deferring(source, statement) ?? {};
  if (!declaring) return [];
  if (!statement.text.startsWith('const')) return [[beforeEach(source, group, [making])]];
  if (isShared)
    return [
      [
        { ...inserting(source, statement.startIndex, 'let'), to: statement.startIndex + 'const'.length },
        beforeEach(source, group, [making]),
      ],
    ];
  const above = statementsOf(source, group).filter(({ endIndex }) => endIndex <= statement.startIndex);
  // A call just above it, such as one that activates a new store, may be a part of its making.
  const steps = above.slice(
    above.findLastIndex((node) => node.type !== 'expression_statement' || reading.blockOf(node)) + 1,
  );
  const whole = [
    ...steps.map((node) => removing(source, node)),
    declaring,
    beforeEach(source, group, [...steps.map((node) => copyOf(source, node)), making]),
  ];
  const alone = [declaring, beforeEach(source, group, [making])];
  return steps.length > 0 && group.kind === 'group' ? [whole, alone] : [alone];
}

export const renewing: Pick<Undoing, 'renewals' | 'reloads' | 'awaiting' | 'emptyTest'> = {
  renewals(names, place, project) {
    const { source, groups } = place;
    const variables = groups.toReversed().flatMap((group) =>
      statementsOf(source, group)
        .filter((node) => names.includes(reading.bindingOf(node)?.name ?? ''))
        .flatMap((node) => {
          const inner = source.syntax.takesHooks(group, project.idiom) ? undefined : groups[1];
          return renewedVariable(source, inner ?? group, node, inner !== undefined);
        }),
    );
    return [...narrowedHooks(names, place, project), ...variables];
  },

  reloads({ source, groups: [file] }, { idiom: { reloading } }) {
    const own = importingIn(source).filter(
      ({ isPath, imports, specifier }) => (isPath || /^[@~]\//.test(specifier)) && imports.length > 0,
    );
    if (!reloading || !file || own.length === 0 || own.length > MOST_RELOADED) return [];
    const parts = own.map(({ node, specifier, imports }) => {
      const from = quoted(source, specifier);
      const module = reloading.isAsync ? `await import(${from})` : `require(${from})`;
      const typeOf = (member?: string): string =>
        isTyped(source) ? `: typeof import(${from})${member ? `.${member}` : ''}` : '';
      const entries = imports.map(({ member, local }) => (member === local ? local : `${member}: ${local}`));
      const whole = imports.find(({ member }) => member === undefined);
      return {
        declaring: replacing(
          source,
          node,
          imports.map(({ member, local }) => `let ${local}${typeOf(member)};`),
        ),
        loading: whole ? `${whole.local} = ${module};` : `({ ${entries.join(', ')} } = ${module});`,
      };
    });
    return [
      [
        ...parts.map(({ declaring }) => declaring),
        beforeEach(source, file, [reloading.reset, ...parts.map(({ loading }) => loading)]),
      ],
    ];
  },

  awaiting({ source, owner, statement }, { kind }) {
    const isBareCall = (node: Node): boolean =>
      node.type === 'expression_statement' && node.firstNamedChild?.type === 'call_expression';
    const calleeOf = (node: Node): string | undefined => callsIn(source, node)[0]?.callee;
    const callee = statement && isBareCall(statement) && owner.kind === 'test' ? calleeOf(statement) : undefined;
    if (
      !callee ||
      (kind !== 'work' &&
        !source.text.includes(`await ${callee}(`) &&
        !source.text.includes(`async function ${namesIn(callee)[0]}(`))
    )
      return [];
    const calls = statementsOf(source, owner).filter((node) => isBareCall(node) && calleeOf(node) === callee);
    return [
      [
        ...madeAsync(source, owner, ['await']),
        ...calls.map(({ startIndex }) => inserting(source, startIndex, 'await ')),
      ],
    ];
  },

  emptyTest({ source, groups, owner }, title) {
    const own =
      statementsOf(source, groups.at(-1) as Block).find(({ endIndex }) => endIndex >= owner.node.endIndex) ??
      owner.node;
    return after(source, own, [`;${/^\w+/.exec(owner.name)}(${quoted(source, title)}, () => {});`]);
  },
};
