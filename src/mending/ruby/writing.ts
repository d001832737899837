import type { Idiom, When } from '../../runners/fix-advice.js';
import type { Action, Edit, Hooked } from '../actions.js';
import {
  assignments,
  atStart,
  before,
  copyOf,
  deeper,
  indentOf,
  inserting,
  intoTeardown,
  isSpread,
  laidOut,
  lineEndAt,
  named,
  paragraphsBefore,
  replacing,
  supersededIn,
  testHoldersOf,
} from '../layout.js';
import type { Block, Node, Source, Writing } from '../syntax.js';
import { childrenOf, field, membersOf, statementsOf } from '../tree.js';

const LONGEST_ONE_LINER = 70;

function withBlock(opening: string, lines: string[]): string[] {
  const [only = ''] = lines;
  const isShort = lines.length === 1 && only.length < LONGEST_ONE_LINER && !only.includes('\n');
  return isShort ? [`${opening} { ${only} }`] : [`${opening} do`, ...deeper(lines), 'end'];
}

function newHook(source: Source, group: Block, when: When, lines: string[], { hasAround }: Idiom): string[] {
  const isBefore = when.startsWith('before');
  const moment = isBefore ? 'before' : 'after';
  const [configured] = group.name === 'configure' ? group.parameters : [];
  if (group.node.type !== 'class')
    return withBlock(
      `${configured ? `${configured}.` : ''}${moment}${when.endsWith('All') ? `(${hasAround ? ':context' : ':all'})` : ''}`,
      lines,
    );
  const name = when.endsWith('All') ? `${moment}_all` : isBefore ? 'setup' : 'teardown';
  const members = membersOf(source, group);
  if (members.some((one) => one.name === 'test' || (one.when && one.node.type === 'call')))
    return withBlock(name, lines);
  const inherited = /Minitest::Test$/i.test(field(group.node, 'superclass')?.text ?? '') ? [] : ['super'];
  return [`def ${name}`, ...deeper(isBefore ? [...inherited, ...lines] : [...lines, ...inherited]), 'end'];
}

function hooking(source: Source, { group, scope, cleanUps }: Hooked, idiom: Idiom): Action[] {
  const hooks = membersOf(source, group).filter(({ when }) => when?.endsWith(scope));
  const anchor = testHoldersOf(source, group)[0] ?? hooks[0]?.node;
  if (!anchor) return [];
  const undoing = cleanUps.flatMap(({ undo }) => undo(''));
  const isInTeardown = hooks.some(
    (hook) => hook.when === 'afterEach' && supersededIn(source, hook, undoing).length > 0,
  );
  if (
    idiom.hasAround &&
    !isInTeardown &&
    scope === 'Each' &&
    group.name !== 'configure' &&
    cleanUps.some(({ saved }) => saved)
  ) {
    const parts = named(source, cleanUps);
    const body = [...assignments(parts), ...parts.setUp, 'example.run', ...parts.undo];
    const first = hooks.find(({ node }) => node.startIndex < anchor.startIndex)?.node ?? anchor;
    return [paragraphsBefore(source, first, [['around do |example|', ...deeper(body), 'end']])];
  }
  const parts = named(source, cleanUps, '@');
  const [edits, fresh] = [[] as Edit[], [] as string[][]];
  const add = (when: When, lines: string[]): void => {
    const own = hooks.filter((hook) => hook.when === when).at(when.startsWith('before') ? 0 : -1);
    if (own) edits.push(...(when.startsWith('before') ? atStart : intoTeardown)(source, own, lines));
    else if (lines.length > 0) fresh.push(newHook(source, group, when, lines, idiom));
  };
  add(`before${scope}`, [...assignments(parts), ...parts.setUp]);
  add(`after${scope}`, parts.undo);
  const teardown = hooks.find(({ when, node }) => when?.startsWith('after') && node.startIndex < anchor.startIndex);
  return fresh.length > 0 ? [...edits, paragraphsBefore(source, teardown?.node ?? anchor, fresh)] : edits;
}

/** `tail` is a clause that follows the statements, such as `ensure`. */
function spread(source: Source, block: Block, lines: (own: string[]) => string[], tail: string[] = []): Edit[] {
  const own = statementsOf(source, block).map((node) => copyOf(source, node));
  const [code, parameters] = [field(block.node, 'block'), block.parameters.join(', ')];
  const rest = [...deeper(lines(own)), ...tail, 'end'];
  if (!code) return [replacing(source, block.node, [`def ${block.name}`, ...rest])];
  return [replacing(source, code, [parameters ? `do |${parameters}|` : 'do', ...rest])];
}

export const writing: Writing = {
  hooking,
  spread,
  takesHooks: ({ kind }) => kind === 'group',
  bind: (name, value) => `${name} = ${value}`,
  locally({ source, owner, top }, cleanUp) {
    if (owner.kind !== 'test' || !top) return undefined;
    const parts = named(source, [cleanUp]);
    const [reads, tail] = [assignments(parts), ['ensure', ...deeper(parts.undo)]];
    const at = statementsOf(source, owner).findIndex(({ id }) => id === top.id);
    if (!isSpread(source, owner) || owner.body?.type === 'block_body')
      return spread(source, owner, (own) => own.toSpliced(at, 0, ...reads), tail);
    const last = childrenOf(owner.body).at(-1) as Node;
    const text = laidOut(source, ['', ...tail.slice(Number(last.type === 'ensure'))], indentOf(source, owner.node));
    return [
      ...(reads.length > 0 ? [before(source, top, reads)] : []),
      inserting(source, lineEndAt(source, last.endIndex), text),
    ];
  },
  scouting: (roots, wanted, harmful) => ({
    lines: [
      `found = [${roots.map((root) => `-> { ${root} }`).join(', ')}].each_with_index.flat_map do |root, at|`,
      '\tholder = root.call',
      `\t(holder.public_methods - (holder.is_a?(Module) ? Class.new : Object.new).public_methods).grep(/${wanted}/i).filter_map do |name|`,
      '\t\tcode = holder.method(name)',
      '\t\tfile, line = code.source_location',
      "\t\ttext = file && File.file?(file) ? File.readlines(file).drop(line - 1).join[/.*?^\\s*end\\b/m] : ''",
      `\t\t"#{at}.#{name}/#{code.arity.negative? ? -code.arity - 1 : code.arity}" unless text =~ /${harmful}/i`,
      '\tend',
      'rescue StandardError, ScriptError',
      '\t[]',
      'end',
      'raise "FUNCTIONS #{found.join(%( ))}"',
    ],
  }),
};
