import type { Idea } from '../../model/fix.js';
import type { SeenChange } from '../../model/leak.js';
import { homeOf, withoutHome } from '../../text/labels.js';
import type { Action, CleanUp } from '../actions.js';
import type { Place } from '../places.js';
import type { Project, Reference } from '../syntax.js';
import { callsIn, nodesIn } from '../tree.js';

/** One proven leak. */
export interface Leaked {
  project: Project;
  /** Of kind `members` for several changes of one object. */
  change: SeenChange;
  /** Where it is written, as far as that is known. All code for it is made for this file. */
  site: Place;
}

/** A change to test files that may mend a cause. */
export interface Remedy {
  idea: Idea;
  /** The heart of it, for people. */
  code: string;
  actions: Action[];
}

/** A clean-up, before it has a place. */
export interface Proposal {
  idea: Idea;
  cleanUp: CleanUp;
  /** The place whose names it uses, if that is not the leak's site. */
  from?: Place;
  /** It needs these changes to the writing statement, and so belongs right after it. */
  edits?: Action[];
  /** It may take back, or clear, more than the leak. */
  isSweeping?: boolean;
}

/** Names of functions that may destroy what no sandbox holds. No candidate calls one that uses them. */
export const HARMFUL = String.raw`\b(rm|rmSync|rmtree|rmdir|rm_rf?|rm_f|rimraf|unlink\w*|remove_entry|drop\w*|truncate\w*|flush_?(all|db)|exec\w*|spawn\w*|system|delete from)\b`;

/** A statement that would only get a test past its trouble. None is copied. */
export const DODGES = /\b(?:sleep|skip|pending|xfail|retry|retries|retryTimes|setTimeout)\b/;

/** The label's path, or a part of it, as code that the site's file can run. */
export function referencesTo({ change: { label }, site: { source }, project }: Leaked, path?: string): Reference[] {
  const home = homeOf(label)?.replace(/\(mocked\)$/, '');
  return source.syntax.pathsOf(path ?? withoutHome(label), home).flatMap(({ name, rest }) => {
    const start = source.syntax.reach(name, home, source, project);
    return start ? { ...start, code: start.code + rest } : [];
  });
}

/** What the writing statement assigns to. */
export function targetsOf({ site: { source, statement } }: Leaked): string[] {
  const { syntax } = source;
  const isBinding = statement && syntax.declaredBy(statement).length > 0;
  const assigned = (statement && !isBinding ? nodesIn(statement) : []).flatMap(
    (node) => syntax.assignmentOf(node)?.target.text ?? [],
  );
  const named = callsIn(source, statement).flatMap(({ name, args: [owner, key] }) => {
    const [, member] = /^['"](\w+)['"]$/.exec(key?.text ?? '') ?? [];
    return /^(?:defineProperty|setattr|delattr)$/.test(name) && member ? `${owner?.text}.${member}` : [];
  });
  return [...assigned, ...named].slice(0, 1);
}
