// What `--fix` has tried, and found. report/fixes.ts has the words.

/** The new text of each file that changes, by its path from the project's root. */
export type PatchedFiles = Record<string, string>;

export type Idea = 'inverse' | 'restore' | 'reset' | 'borrow' | 'rewrite' | 'renew' | 'reload' | 'await' | 'set-up';

/** Why a change was turned down. */
export type Flaw =
  | {
      what:
        | 'still-fails'
        | 'still-leaks'
        | 'not-looked-at'
        | 'fewer-tests'
        | 'fails-in-order'
        | 'holds-secret'
        | 'too-long';
    }
  | { what: 'takes-more'; state: string }
  | { what: 'breaks'; name: string; failure: string };

export interface Attempt {
  idea: Idea;
  code: string;
  flaw: Flaw;
}

export type NoPatch =
  | 'none-worked'
  | 'not-for-this-victim'
  | 'no-candidate'
  | 'no-proven-leak'
  | 'culprit-fails'
  | 'in-place'
  | 'not-editable'
  | 'breaks-other-order'
  | 'stopped'
  | 'failed';

/** For one victim. */
export type Fix = { tried: Attempt[] } & ({ mended: true } | { mended: false; why: NoPatch; error?: string });

/** What mends all the victims whose `Fix` says so. Paths are as the user sees them. */
export interface Patch {
  diff: string;
  files: string[];
  /** A look has found clean what the polluters left changed. */
  isLookedAt: boolean;
}
