// A patch is a list of actions on the files as they are. So those of several causes can share a hook or an import.

import type { Idiom } from '../runners/fix-advice.js';
import type { Block, Source } from './syntax.js';

export interface Import {
  /** As it is written; with `isPath`, a path from the project's root. */
  module: string;
  isPath?: boolean;
  /** Left out for the module as a whole. */
  member?: string;
  /** Empty for a module that is only to be loaded. */
  local: string;
}

/** Code that takes a leak back, and has no place yet. */
export interface CleanUp {
  /** What has to be read before the write. */
  saved?: { value: string; about: string };
  /** Statements that go before each test. */
  setUp?: string[];
  /** `name` is that of the saved value. */
  undo(name: string): string[];
  needs?: Import[];
  /** The state that it is for, to name a hook by. */
  about?: string;
  /** The value is read in a hook, where a language would read it as the file loads. */
  savesLate?: boolean;
  /** It is a second guess, or does by hand what a library is likely to have a function for. */
  isCrude?: boolean;
}

export interface Edit {
  source: Source;
  from: number;
  to: number;
  text: string;
}

/** Clean-ups around each test of a group, or around all of them. */
export interface Hooked {
  source: Source;
  group: Block;
  scope: 'Each' | 'All';
  cleanUps: CleanUp[];
}

export type Action = Edit | Hooked | { source: Source; needs: Import[] };

export const isEdit = (action: Action): action is Edit => 'text' in action;
export const isHooked = (action: Action): action is Hooked => 'group' in action;

export const doing = (...statements: string[]): CleanUp => ({ undo: () => statements });

export const saving = (value: string, about: string, undo: CleanUp['undo']): CleanUp => ({
  saved: { value, about },
  undo,
});

export const codeOf = ({ saved, setUp = [], undo }: CleanUp): string =>
  [saved?.value ?? [], setUp, undo('0')].flat().join('\n');

export function distinctBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  const seen = new Set<string>();
  return items.filter((item) => !seen.has(keyOf(item)) && seen.add(keyOf(item)));
}

function joined(all: Hooked[]): Hooked[] {
  const keyOf = ({ group, scope }: Hooked): string => `${group.node.id} ${scope}`;
  return distinctBy(all, keyOf).map((first) => {
    const cleanUps = all.flatMap((one) => (keyOf(one) === keyOf(first) ? one.cleanUps : []));
    return { ...first, cleanUps: distinctBy(cleanUps, (one) => `${one.savesLate} ${codeOf(one)}`) };
  });
}

/** Undefined if two of them change the same text. */
function edited(text: string, edits: Omit<Edit, 'source'>[]): string | undefined {
  const inOrder = distinctBy(edits, ({ from, to, text: added }) => `${from} ${to} ${added}`).sort(
    (left, right) => left.from - right.from || left.to - right.to,
  );
  let [result, end] = ['', 0];
  for (const edit of inOrder) {
    if (edit.from < end) return undefined;
    result += text.slice(end, edit.from) + edit.text;
    end = edit.to;
  }
  return result + text.slice(end);
}

function patchedText(source: Source, given: Action[], idiom: Idiom): string | undefined {
  const { syntax, text } = source;
  const actions = [...given, ...joined(given.filter(isHooked)).flatMap((one) => syntax.hooking(source, one, idiom))];
  const edits = actions.filter(isEdit);
  const result = edited(text, edits);
  if (result === undefined) return undefined;
  const needs = distinctBy(
    actions.flatMap((action) => ('needs' in action ? action.needs : [])),
    ({ module, local }) => local || module,
  );
  const added = edits.map((edit) => edit.text).join('\n');
  return edited(text, [...syntax.importing(source, needs, { added, result }, idiom), ...edits]);
}

/** The new text of each file that changes. Undefined if the actions get in each other's way. */
export function patchOf(actions: Action[], idiom: Idiom): Record<string, string> | undefined {
  const patch: Record<string, string> = {};
  for (const source of new Set(actions.map((action) => action.source))) {
    const own = actions.filter((action) => action.source === source);
    const text = patchedText(source, own, idiom);
    if (text === undefined) return undefined;
    if (text !== source.text) patch[source.file] = text;
  }
  return patch;
}
