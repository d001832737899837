import type { Idiom, When } from '../../runners/fix-advice.js';
import { type Action, codeOf, type Edit, type Hooked } from '../actions.js';
import {
  atStart,
  copyOf,
  deeper,
  inserting,
  into,
  intoTeardown,
  named,
  paragraphsBefore,
  replacing,
  rewriting,
  testHoldersOf,
} from '../layout.js';
import type { Place } from '../places.js';
import type { Block, Node, Source, Writing } from '../syntax.js';
import { blocksIn, field, membersOf, namesIn, statementsOf } from '../tree.js';
import { isTyped, runnerImportIn } from './naming.js';
import { declaratorsOf, functionOf, reading } from './reading.js';
import { scouting } from './scouting.js';

const TDD: Record<When, string> = {
  beforeEach: 'setup',
  afterEach: 'teardown',
  beforeAll: 'suiteSetup',
  afterAll: 'suiteTeardown',
};
/** An expression whose value no runner has to wait for. */
const SYNCHRONOUS =
  /^(?:(?:vi|jest|mock|sinon|jasmine)\.\w+\(|(?:expect|assert)\b(?!.*\b(?:resolves|rejects)\b)|[\w$.]*clean\w*\(\)$|\(?[\w$.]+ =|await )/is;

const awaits = (lines: string[]): boolean => /\bawait\b/.test(lines.join('\n'));

export function madeAsync(source: Source, block: Block, lines: string[]): Edit[] {
  const code = functionOf(block);
  return awaits(lines) && !code.text.startsWith('async') ? [inserting(source, code.startIndex, 'async ')] : [];
}

export function hookName(source: Source, when: When, idiom: Idiom): string {
  const name = idiom.hooks?.[when] ?? when;
  const runner = runnerImportIn(source);
  if (runner && !runner.list) return `${runner.imports[0]?.local}.${name}`;
  const isTdd = idiom.hooksAreShared && blocksIn(source).some((block) => block.name === 'suite');
  return isTdd ? TDD[when] : name;
}

function functionFor(source: Source, lines: string[]): string[] {
  const hasArrows = blocksIn(source).some(
    (block) => block.kind === 'test' && functionOf(block).type === 'arrow_function',
  );
  const opening = hasArrows && !/\bthis\b/.test(lines.join()) ? '() => {' : 'function () {';
  return [`${awaits(lines) ? 'async ' : ''}${opening}`, ...deeper(lines), '}'];
}

const calling = (name: string, source: Source, lines: string[]): string[] => [
  `${name}(${functionFor(source, lines).join('\n')});`,
];

/** A hook that takes a callback, or that hands the runner a value, cannot simply be given more to do. */
function takesMore(source: Source, hook: Block): boolean {
  const last = statementsOf(source, hook).at(-1);
  const isBare = hook.body?.type !== 'statement_block';
  return (
    !/^(?:done|cb|callback|next)$/.test(hook.parameters.at(-1) ?? '') &&
    (isBare ? SYNCHRONOUS.test(last?.text ?? '') : last?.type !== 'return_statement')
  );
}

/** The type of a value for a declaration without one, where the source is typed. */
export function annotationOf(source: Source, value: string): string | undefined {
  if (!isTyped(source)) return '';
  const [, made, name, rest] = /^(new )?([\w$.]+)(\(.*\))?$/s.exec(value) ?? [];
  if (name === undefined || /\)[.[]/.test(rest ?? '')) return undefined;
  return made ? `: ${name}` : rest ? `: ReturnType<typeof ${name}>` : `: typeof ${name}`;
}

function hooking(source: Source, { group, scope, cleanUps }: Hooked, idiom: Idiom): Action[] {
  const { saved, setUp, undo } = named(source, cleanUps);
  const declarations = saved.map(({ name, value, isLate }) =>
    isLate ? `let ${name}${annotationOf(source, value) ?? ''};` : `const ${name} = ${value};`,
  );
  const reads = saved.flatMap(({ name, value, isLate }) => (isLate ? `${name} = ${value};` : []));
  const hooks = membersOf(source, group).filter(({ when }) => when?.endsWith(scope));
  const [edits, fresh] = [[] as Edit[], [] as string[][]];
  const add = (when: When, lines: string[]): void => {
    const own = hooks.filter((hook) => hook.when === when).at(when.startsWith('before') ? 0 : -1);
    if (lines.length === 0) return;
    if (!own || !takesMore(source, own)) fresh.push(calling(hookName(source, when, idiom), source, lines));
    else
      edits.push(
        ...madeAsync(source, own, lines),
        ...(when.startsWith('before') ? atStart : intoTeardown)(source, own, lines),
      );
  };
  add(`before${scope}`, [...reads, ...setUp]);
  add(`after${scope}`, undo);
  const statements = statementsOf(source, group);
  const names = namesIn(cleanUps.map(codeOf).join('\n'));
  const declared = statements.findLastIndex((node) => reading.declaredBy(node).some((name) => names.includes(name)));
  const holders = testHoldersOf(source, group);
  const later = statements.slice(declared + 1);
  const tests = later.find((node) => holders.some(({ id }) => id === node.id)) ?? holders[0] ?? hooks[0]?.node;
  const opening = later.find((node) => node.id === tests?.id || reading.blockOf(node)?.kind === 'hook') ?? tests;
  if (!tests || !opening) return [];
  const teardown = hooks.find(
    ({ when, node }) =>
      when?.startsWith('after') && node.startIndex >= opening.startIndex && node.startIndex < tests.startIndex,
  )?.node;
  const declaring = paragraphsBefore(source, opening, [declarations]);
  return [
    ...(declarations.length > 0 ? [declaring] : []),
    ...(fresh.length > 0 ? [paragraphsBefore(source, teardown ?? tests, fresh)] : []),
    ...edits,
  ];
}

/** The runner's own way to run code when this test ends, and what the test has to take for it. */
function finisherOf({ source, owner }: Place, { onFinish }: Idiom): { name: string; edits: Edit[] } | undefined {
  if (!onFinish?.startsWith('.')) return onFinish && runnerImportIn(source) ? { name: onFinish, edits: [] } : undefined;
  const list = field(functionOf(owner), 'parameters');
  const edits = list && owner.parameters.length === 0 ? [replacing(source, list, ['(t)'])] : [];
  return { name: `${owner.parameters[0] ?? 't'}${onFinish}`, edits };
}

/** Undefined for what is no object of the test's making: an import, or a function. */
export function deferring(source: Source, statement: Node): { edit: Edit; code: string } | undefined {
  const { name, value } = reading.bindingOf(statement) ?? {};
  if (!value || /^(?:require|await import|\w+\.hoisted)\(|^(?:async )?(?:function|\([^)]*\) =>)/.test(value.text))
    return undefined;
  const code = `${name} = ${copyOf(source, value)}`;
  const type = field(declaratorsOf(statement)[0], 'type')?.text ?? annotationOf(source, value.text);
  return { code, edit: replacing(source, statement, [type === undefined ? `let ${code}` : `let ${name}${type};`]) };
}

export const writing: Writing = {
  deferring,
  scouting,
  hooking,
  takesHooks: ({ kind }, { hooksAreShared }) => kind === 'group' || !hooksAreShared,
  bind: (name, value) => `const ${name} = ${value};`,
  spread(source, block, lines) {
    const isBare = block.body?.type !== 'statement_block';
    const own = statementsOf(source, block).map((node) => copyOf(source, node));
    const kept = isBare ? own.map((line) => (SYNCHRONOUS.test(line.slice(0, -1)) ? line : `await ${line}`)) : own;
    const all = lines(kept);
    return block.body
      ? [...madeAsync(source, block, all), replacing(source, block.body, ['{', ...deeper(all), '}'])]
      : [];
  },
  locally(place, cleanUp, idiom) {
    const { source, owner, top } = place;
    if (owner.kind !== 'test' || !top) return undefined;
    const { saved, undo } = named(source, [cleanUp]);
    const reads = saved.map(({ name, value }) => `const ${name} = ${value};`);
    const at = statementsOf(source, owner).findIndex(({ id }) => id === top.id);
    const finisher = finisherOf(place, idiom);
    if (finisher && reads.length === 0)
      return [...finisher.edits, ...into(source, owner, calling(finisher.name, source, undo), at + 1)];
    // What the clean-up names has to be declared outside the `try`.
    const outside = reading.declaredBy(top).length > 0 || reads.length === 0 ? 1 : 0;
    const isLast = at === statementsOf(source, owner).length - 1;
    const guarded = (own: string[]): string[] => {
      if (own.length === 0) return undo;
      return [...reads, 'try {', ...deeper(own), '} finally {', ...deeper(undo), '}'];
    };
    return [
      ...madeAsync(source, owner, undo),
      ...rewriting(source, owner, at + (isLast && owner.body?.id === top.id ? 0 : outside), guarded),
    ];
  },
};
