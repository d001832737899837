// Reading a syntax tree, alike in all languages.

import type { Block, Call, Node, Project, Source } from './syntax.js';

const NOT_STATEMENTS = /^(?:comment|hash_bang_line|rescue|ensure|else|heredoc_body|empty_statement)$/;
const ASSERTION = /^(?:expect|(?:self\.|t\.|chai\.)?assert|refute|is_expected|should\b|_\()|\.(?:should|must_|wont_)/;

export const childrenOf = (node: Node | null | undefined): Node[] =>
  (node?.namedChildren ?? []).filter((child): child is Node => child !== null && child.type !== 'comment');

export const field = (node: Node | null | undefined, name: string): Node | undefined =>
  node?.childForFieldName(name) ?? undefined;

/** The node and all that it holds, each before its own parts. */
export const nodesIn = (node: Node): Node[] => [node, ...childrenOf(node).flatMap(nodesIn)];

/** The outermost first. */
export const ancestorsOf = (node: Node): Node[] => (node.parent ? [...ancestorsOf(node.parent), node.parent] : []);

export const holds = (outer: Node, inner: Node): boolean =>
  outer.startIndex <= inner.startIndex && inner.endIndex <= outer.endIndex;

export const coversLine = ({ startPosition, endPosition }: Node, line: number): boolean =>
  startPosition.row < line && line <= endPosition.row + 1;

export function statementsOf({ syntax }: Source, { body }: Block): Node[] {
  if (!body) return [];
  return syntax.bodies.includes(body.type) ? childrenOf(body).filter(({ type }) => !NOT_STATEMENTS.test(type)) : [body];
}

/** The blocks that are statements of this one. */
export function membersOf(source: Source, group: Block): Block[] {
  return statementsOf(source, group).flatMap((node) => source.syntax.blockOf(node) ?? []);
}

const knownBlocks = new WeakMap<Source, Block[]>();

/** Every block of a file, each before those in it. */
export function blocksIn(source: Source): Block[] {
  const blocks = knownBlocks.get(source) ?? nodesIn(source.root).flatMap((node) => source.syntax.blockOf(node) ?? []);
  knownBlocks.set(source, blocks);
  return blocks;
}

export const callsIn = ({ syntax }: Source, node: Node | undefined): Call[] =>
  node ? nodesIn(node).flatMap((each) => syntax.callOf(each) ?? []) : [];

export const isAssertion = ({ text }: Node): boolean =>
  ASSERTION.test(text.replace(/^(?:await|return) /, '').split('\n')[0] ?? '');

const PLAIN_STRING = /(?<!\bf)(["'`])(?:(?!\1|[$#]\{)[^\\]|\\.)*\1/gs;

/** The variables that code may read: its words but for members, keys and the text of strings. */
export function namesIn(code: string): string[] {
  const bare = code.replace(PLAIN_STRING, "''").replaceAll('...', ' ');
  return [...new Set(bare.match(/(?<![\w$.@]|[\w:]:|[ ([]:)[A-Za-z_$][\w$]*(?![\w$]|: |=[^=>])/g))];
}

/** `a.b['c']` as `a.b` and `['c']`. Undefined for a bare name. */
export function lastStepOf(code: string): { owner: string; step: string } | undefined {
  const bare = code.replace(PLAIN_STRING, (text) => '_'.repeat(text.length));
  let [depth, start] = [0, 0];
  for (const { 0: sign, index } of bare.matchAll(/[.[\](){}<>]|::/g)) {
    if (depth === 0 && /[.[:]/.test(sign)) start = index;
    depth += Number(/[[({<]/.test(sign)) - Number(/[\])}>]/.test(sign));
  }
  return start > 0 ? { owner: code.slice(0, start), step: code.slice(start) } : undefined;
}

/** `a.b.c`, `a.b` and `a`. */
export function prefixesOf(code: string): string[] {
  const owner = lastStepOf(code)?.owner;
  return [code, ...(owner ? prefixesOf(owner) : [])];
}

/** The words in names, whatever their case: `resetHandlers` has `reset` and `handlers`. */
export function partsOf(code: string): string[] {
  return (code.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}

const stemOf = (word: string): string => word.replace(/(?:ies|es|[sye])$/, '');

/** How many of the words in `code` are in `other` too. */
export function overlap(code: string, other: string): number {
  const known = new Set(partsOf(other).map(stemOf));
  return new Set(
    partsOf(code)
      .map(stemOf)
      .filter((word) => word.length > 1 && known.has(word)),
  ).size;
}

/** The project's own files that this one imports. */
export const sourcesNear = (source: Source, project: Project): Source[] =>
  [...new Set(source.syntax.pathsImportedBy(source))].flatMap((file) => project.source(file) ?? []);

export const isFunction = ({ type }: Node): boolean =>
  /^(?:arrow_function|function(?:_\w+)?|(?:singleton_)?method(?:_definition)?)$/.test(type);

/** That of the function itself, or of what it is assigned to. */
export function functionName(code: Node): string | undefined {
  const named = field(code, 'name') ?? ['name', 'left', 'key'].map((part) => field(code.parent, part)).find(Boolean);
  return named && /[\w$]+$/.exec(named.text)?.[0];
}

export function parametersOf(code: Node): string[] {
  const names = (field(code, 'parameters') ?? field(code, 'parameter'))?.text.match(/[\w$]+/g) ?? [];
  return names.filter((name) => !/^(?:self|cls)$/.test(name));
}
