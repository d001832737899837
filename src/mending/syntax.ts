// What the remedies need to know of a language. Code that they write has a tab for each level, and `;` in JavaScript.

import type { Node } from '@vscode/tree-sitter-wasm';
import type { SeenChange } from '../model/leak.js';
import type { Idiom, When } from '../runners/fix-advice.js';
import type { Action, CleanUp, Edit, Hooked, Import } from './actions.js';
import type { Place } from './places.js';

export type { Node };

export interface Source {
  /** From the project's root, with `/`. */
  file: string;
  text: string;
  root: Node;
  syntax: Syntax;
}

/** The files of a project, and how its runner is spoken to. */
export interface Project {
  idiom: Idiom;
  /** Undefined for a file that is missing, or that is not in the language of the tests. */
  source(file: string): Source | undefined;
  /** Undefined for a file that is missing. */
  textOf(file: string): string | undefined;
}

export interface Call {
  node: Node;
  receiver?: Node;
  name: string;
  /** With its receiver. */
  callee: string;
  args: Node[];
}

/** A part of a test file that holds statements. */
export interface Block {
  kind: 'file' | 'group' | 'test' | 'hook' | 'fixture' | 'function';
  node: Node;
  /** What it is declared with, or as: `it`, `beforeAll`, `setUp`. */
  name: string;
  /** In JavaScript it may be a bare expression. */
  body: Node | undefined;
  parameters: string[];
  when?: When;
}

/** Code, and what a file has to import for it. */
export interface Reference {
  code: string;
  needs: Import[];
}

/** How a tree is read. */
export interface Reading {
  /** The types of the nodes whose children are statements. */
  bodies: string[];
  callOf(node: Node): Call | undefined;
  /** Of an assignment or a deletion. `value` only where it is assigned plainly. */
  assignmentOf(node: Node): { target: Node; value?: Node } | undefined;
  /** Of a statement that gives one name to a value. */
  bindingOf(statement: Node): { name: string; value: Node } | undefined;
  /** The variables, functions and imports that a statement brings into its scope. */
  declaredBy(statement: Node): string[];
  blockOf(node: Node): Block | undefined;
}

/** How one file gets at what another has. */
export interface Naming {
  importsOf(source: Source): Import[];
  /** The paths at which the files that it imports may lie. */
  pathsImportedBy(source: Source): string[];
  /** A name of the file, package or class `home`, as code for `source`. */
  reach(name: string, home: string | undefined, source: Source, project: Project): Reference | undefined;
  /** `home` itself. `shorten` turns the path of one of its functions into what a person would write. */
  moduleOf(
    home: string,
    source: Source,
    project: Project,
  ): (Reference & { shorten?(path: string): Reference }) | undefined;
  /** `added` is all the code that the patch adds, and `result` the file with it. */
  importing(source: Source, needs: Import[], patched: { added: string; result: string }, idiom: Idiom): Edit[];
}

/** Where code goes. */
export interface Writing {
  /** Whether a hook for just its tests can be put into this group. */
  takesHooks(group: Block, idiom: Idiom): boolean;
  hooking(source: Source, hooked: Hooked, idiom: Idiom): Action[];
  /** Cleans up inside the test or fixture that makes the write. */
  locally(place: Place, cleanUp: CleanUp, idiom: Idiom): Action[] | undefined;
  /** Gives a block of one line these statements, each on a line of its own. `own` makes those that it has. */
  spread(source: Source, block: Block, lines: (own: string[]) => string[]): Edit[];
  /** Leaves only the declaration of such a statement in its place. `code` gives it its value later. */
  deferring?(source: Source, statement: Node): { edit: Edit; code: string } | undefined;
  /** A statement that gives a name to a value. */
  bind(name: string, value: string): string;
  /** Code that throws `MARK`, and then a word for each function that these lead to: see remedies/scouting.ts. */
  scouting(roots: string[], wanted: string, harmful: string): { lines: string[]; heading?: string };
}

export type Values = Pick<SeenChange, 'kind' | 'label' | 'before' | 'after' | 'isReplaced'>;

/** What can be done about a leak in this language alone. */
export interface Undoing {
  /** The ways to bring back what `code` reads. `statement` is the one that changed it. */
  restoring(code: string, values: Values, source: Source, statement: string): CleanUp[];
  /** The paths by which a test may read what a label names, the most public first. */
  pathsOf(path: string, home: string | undefined): { name: string; rest: string }[];
  /** For state that has functions of its own, such as the working directory. */
  ofKind(values: Values, place: Place): CleanUp[];
  /** Removes a file that a test has made. */
  removing(path: string, source: Source): CleanUp;
  /** Changes to the writing statement itself, after which the runner undoes it. */
  rewrites?(place: Place): Action[][];
  /** Changes after which each test gets a new object under one of these names. */
  renewals(names: string[], place: Place, project: Project): Action[][];
  /** Statements that give just the test at this place its own objects, where its group shares them. */
  ownObjects?(place: Place): string[];
  /** Changes after which each test gets new modules, where the runner can load them again. */
  reloads?(place: Place, project: Project): Action[][];
  /** Makes the test wait for what the statement starts. */
  awaiting?(place: Place, values: Values): Action[][];
  /** A test that does nothing, to follow the one at this place. */
  emptyTest?(place: Place, title: string): Edit;
}

export interface Syntax extends Reading, Naming, Writing, Undoing {
  /** What ends a statement. */
  end: string;
  /** Whether a call of unknown kind has to be awaited. */
  awaits: boolean;
  /** Whether a call without arguments has brackets. */
  emptyArguments: string;
  nothing: string;
  nameFor(words: string[]): string;
}
