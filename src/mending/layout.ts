// Puts code into a file in that file's own style.

import type { CleanUp, Edit } from './actions.js';
import type { Block, Node, Source } from './syntax.js';
import { blocksIn, childrenOf, holds, nodesIn, partsOf, statementsOf } from './tree.js';

interface Style {
  unit: string;
  lineEnd: string;
  quote: string;
  hasSemicolons: boolean;
}

const styles = new WeakMap<Source, Style>();

function commonest(items: string[], otherwise: string): string {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((left, right) => right[1] - left[1])[0]?.[0] ?? otherwise;
}

function styleOf(source: Source): Style {
  const known = styles.get(source);
  if (known) return known;
  const nodes = nodesIn(source.root);
  const steps = blocksIn(source).flatMap((block) => {
    const [first] = statementsOf(source, block);
    return (first && indentOf(source, first).slice(indentOf(source, block.node).length)) || [];
  });
  const quotes = nodes.flatMap(({ type, text }) => (type === 'string' && /^(['"])(?!\1\1)/.exec(text)?.[1]) || []);
  const ends = nodes.filter(({ type }) => /^(?:expression_statement|lexical_declaration|import_statement)$/.test(type));
  const style = {
    unit: commonest(steps, '  '),
    lineEnd: commonest(source.text.match(/\r?\n/g) ?? [], '\n'),
    quote: commonest(quotes, source.file.endsWith('.py') ? '"' : "'"),
    hasSemicolons: 2 * ends.filter(({ text }) => text.endsWith(';')).length >= ends.length,
  };
  styles.set(source, style);
  return style;
}

/** A byte order mark stays the first thing in its file. */
const lineStartAt = ({ text }: Source, index: number): number =>
  text.slice(0, index).lastIndexOf('\n') + 1 || Number(text.startsWith('\ufeff'));

export const lineEndAt = ({ text }: Source, index: number): number => index + text.slice(index).search(/\r?\n|$/);

export const indentOf = (source: Source, { startIndex }: Node): string =>
  /^[ \t]*/.exec(source.text.slice(lineStartAt(source, startIndex), startIndex))?.[0] ?? '';

export function quoted(source: Source, text: string): string {
  const { quote } = styleOf(source);
  const fitting = text.includes(quote) ? (quote === '"' ? "'" : '"') : quote;
  return (
    fitting +
    text
      .replace(/\\/g, '\\\\')
      .replaceAll(fitting, `\\${fitting}`)
      .replace(/#(?=[{$@])/g, fitting === '"' && source.file.endsWith('.rb') ? '\\#' : '#') +
    fitting
  );
}

/** Code of ours, or from a label, with the file's own quotes. */
export const requoted = (source: Source, code: string): string =>
  code.replace(/"[^"\n]*"|`[^`]*`|'([^'"\\\n#]*)'/g, (whole, text?: string) =>
    text === undefined ? whole : quoted(source, text),
  );

/** A node's text as a statement that can go elsewhere. */
export function copyOf(source: Source, node: Node): string {
  const indent = indentOf(source, node);
  const lines = node.text.split(/\r?\n/).map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
  const { end } = source.syntax;
  return lines.join('\n') + (node.text.endsWith(end) || /^(?:for|if|try|while|function)_/.test(node.type) ? '' : end);
}

export const deeper = (lines: string[]): string[] => lines.map((line) => line.replace(/^(?=.)/gm, '\t'));

/** Each line with this indentation, and no line end after the last. */
export function laidOut(source: Source, lines: string[], indent: string): string {
  const { unit, lineEnd, hasSemicolons } = styleOf(source);
  const bare = (line: string): string => line.replace(/;$/, '').replace(/^(\t*)(?=\(\{)/, '$1;');
  return lines
    .flatMap((line) => line.split('\n'))
    .map((line) => (hasSemicolons || !source.syntax.end ? line : bare(line)))
    .map((line) => line && indent + line.replace(/^\t+/, (tabs) => unit.repeat(tabs.length)))
    .join(lineEnd);
}

export const inserting = (source: Source, at: number, text: string): Edit => ({ source, from: at, to: at, text });

export function replacing(source: Source, node: Node, lines: string[]): Edit {
  const indent = indentOf(source, node);
  return {
    source,
    from: node.startIndex,
    to: node.endIndex,
    text: laidOut(source, lines, indent).slice(indent.length),
  };
}

/** Takes a statement's lines out. */
export function removing(source: Source, node: Node): Edit {
  const [from, end] = [lineStartAt(source, node.startIndex), lineEndAt(source, node.endIndex)];
  const isAfterGap = /(?:\n\s*\n|(?:[{|]|\bdo)\r?\n)$/.test(source.text.slice(0, from));
  const [rest = ''] = (isAfterGap ? /^(?:\r?\n)*/ : /^\r?\n/).exec(source.text.slice(end)) ?? [];
  return { source, from, to: end + rest.length, text: '' };
}

export function after(source: Source, node: Node, lines: string[]): Edit {
  // The text of a here document follows the line of its statement.
  const last = node.nextNamedSibling?.type === 'heredoc_body' ? node.nextNamedSibling : node;
  const text = styleOf(source).lineEnd + laidOut(source, lines, indentOf(source, node));
  return inserting(source, lineEndAt(source, last.endIndex), text);
}

/** With the comments that stand directly above it. */
function startOf(source: Source, node: Node): number {
  const above = source.text.slice(0, lineStartAt(source, node.startIndex)).split(/(?<=\n)/);
  const comments = above.length - 1 - above.findLastIndex((line) => !/^\s*(?:#(?!!)|\/\/|\/?\*)/.test(line));
  return above.slice(0, comments === above.length ? undefined : above.length - comments).join('').length;
}

export function before(source: Source, node: Node, lines: string[]): Edit {
  const text = laidOut(source, lines, indentOf(source, node)) + styleOf(source).lineEnd;
  return inserting(source, startOf(source, node), text);
}

/** The statements of a group that hold its tests. */
export function testHoldersOf(source: Source, group: Block): Node[] {
  const tests = blocksIn(source).filter(({ kind }) => kind === 'test');
  return statementsOf(source, group).filter((node) => tests.some((test) => holds(node, test.node)));
}

/** Puts paragraphs before a statement of a group, as far apart as the group keeps its own. */
export function paragraphsBefore(source: Source, node: Node, paragraphs: string[][]): Edit {
  const siblings = childrenOf(node.parent);
  const gaps = siblings
    .slice(1)
    .map((one) => /\n((?:[ \t]*\r?\n)*)$/.exec(source.text.slice(0, startOf(source, one)))?.[1]);
  const widest = gaps.length > 0 ? Math.max(...gaps.map((gap = '') => gap.split('\n').length - 1)) : 1;
  const gap = Array<string>(Math.min(widest, source.syntax.end || indentOf(source, node) ? 1 : 2)).fill('');
  return before(
    source,
    node,
    paragraphs.filter(({ length }) => length > 0).flatMap((lines) => [...lines, ...gap]),
  );
}

/** Whether each statement of the block has lines of its own. */
export function isSpread(source: Source, block: Block): boolean {
  const statements = statementsOf(source, block);
  const startsLine = ({ startIndex }: Node): boolean =>
    !source.text.slice(lineStartAt(source, startIndex), startIndex).trim();
  return source.syntax.bodies.includes(block.body?.type ?? '') && statements.length > 0 && statements.every(startsLine);
}

/** Adds statements to a block: after its first `count` own ones, by default at the end. */
export function into(source: Source, block: Block, lines: string[], count = Infinity): Edit[] {
  if (lines.length === 0) return [];
  if (!isSpread(source, block)) return source.syntax.spread(source, block, (own) => own.toSpliced(count, 0, ...lines));
  const statements = statementsOf(source, block);
  const previous = statements.slice(0, count).at(-1);
  return [previous ? after(source, previous, lines) : before(source, statements[0] as Node, lines)];
}

/** Those statements of a teardown that assign to, or delete, what one of these lines puts back. */
export function supersededIn(source: Source, hook: Block, lines: string[]): Node[] {
  return statementsOf(source, hook).filter((statement) => {
    const { target, value } =
      [statement, ...childrenOf(statement).slice(0, 1)].map(source.syntax.assignmentOf).find(Boolean) ?? {};
    // One that assigns a variable is somebody's own way of putting it back.
    return target && value?.type !== 'identifier' && lines.some((line) => line.startsWith(`${target.text} = `));
  });
}

/** Adds statements at the end of a teardown, in the place of those that have done the same job badly. */
export function intoTeardown(source: Source, hook: Block, lines: string[]): Edit[] {
  const [statements, old] = [statementsOf(source, hook), supersededIn(source, hook, lines)];
  const isKept = (at: number): boolean => !old.some(({ id }) => id === statements[at]?.id);
  if (old.length === 0) return into(source, hook, lines);
  if (!isSpread(source, hook))
    return source.syntax.spread(source, hook, (own) => [...own.filter((_, at) => isKept(at)), ...lines]);
  return old.map((node, at) => (at === old.length - 1 ? replacing(source, node, lines) : removing(source, node)));
}

/** Adds statements at the start of a block, but after its description and its call of `super`. */
export function atStart(source: Source, block: Block, lines: string[]): Edit[] {
  const opening = statementsOf(source, block).findIndex(({ text }) => !/^(?:[ru]?['"]|super\b)/.test(text));
  return into(source, block, lines, opening < 0 ? Infinity : opening);
}

/** Replaces the statements of a block from this one on. */
export function rewriting(source: Source, block: Block, first: number, lines: (own: string[]) => string[]): Edit[] {
  if (!isSpread(source, block))
    return source.syntax.spread(source, block, (own) => [...own.slice(0, first), ...lines(own.slice(first))]);
  const rest = statementsOf(source, block).slice(first);
  const [start, last] = [rest[0], rest.at(-1)];
  if (!start || !last) return into(source, block, lines([]));
  const [from, to, indent] = [
    lineStartAt(source, start.startIndex),
    lineEndAt(source, last.endIndex),
    indentOf(source, start),
  ];
  const own = source.text.slice(from, to).split(/\r?\n/);
  const dedented = own.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
  return [{ source, from, to, text: laidOut(source, lines(dedented), indent) }];
}

export interface Named {
  saved: { name: string; value: string; isLate: boolean }[];
  setUp: string[];
  undo: string[];
}

/** Gives each saved value a name that the file does not have. `prefix` makes it a member, such as `self.`. */
export function named(source: Source, cleanUps: CleanUp[], prefix = ''): Named {
  const result: Named = { saved: [], setUp: [], undo: [] };
  const taken = new Set(source.text.match(/\w+/g));
  for (const { saved, setUp = [], undo, savesLate = false } of cleanUps) {
    const words = (saved?.about.match(/[A-Za-z_]\w*/g) ?? []).map(partsOf);
    const choices = ['original', 'previous', 'saved', 'initial'].flatMap((first) =>
      [1, 2].map((count) => source.syntax.nameFor([first, ...words.slice(-count).flat()])),
    );
    const name = choices.find((choice) => !taken.has(choice)) ?? `${choices[0]}${taken.size}`;
    if (saved) taken.add(name);
    if (saved) result.saved.push({ name: prefix + name, value: saved.value, isLate: savesLate });
    result.setUp.push(...setUp.filter((line) => !result.setUp.includes(line)));
    result.undo.push(...undo(prefix + name));
  }
  return result;
}

/** The statements that save the values, where those need no declaration. */
export const assignments = ({ saved }: Named): string[] => saved.map(({ name, value }) => `${name} = ${value}`);
