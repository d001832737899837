import type { Change } from '../protocol/job.cjs';
import type { Suspect } from './suspect.js';

/** What a stretch has done to a table or a collection. Their values may be private, so rows are only counted. */
export interface TableEffect {
  name: string;
  unit: 'row' | 'document';
  verb: 'adds' | 'removes' | 'replaces' | 'reorders' | 'creates' | 'drops' | 'redefines';
  count?: number;
}

/** A change in memory, in a file or in a database, with what the driver knows of it. */
export interface SeenChange extends Change {
  /** It holds a new value that reads like the old one. */
  isReplaced?: boolean;
  /** To undo it points the tests at real data (`real`), or does so if the victim makes it too (`doubtful`). */
  risk?: 'real' | 'doubtful';
  effect?: TableEffect;
  /** For a file: the absolute path at which its first write shows. */
  watchedPath?: string;
  isProjectFile?: boolean;
}

/** State that the culprits leave changed. Its path and values are masked; report/leaks.ts has the words for it. */
export interface Leak extends Pick<SeenChange, 'id' | 'before' | 'after' | 'isReplaced' | 'effect' | 'circumstance'> {
  /** That of its change; or `left-file`, for a file that was seen to matter without a look at a stretch. */
  kind: string;
  /** How code reaches it, such as `process.env.TAX`. */
  path: string;
  writtenAt?: { file: string; line: number };
  proven: boolean;
  provenByWaiting?: boolean;
  /** For an object that is named as a whole: each of its changes. */
  parts?: Pick<Leak, 'kind' | 'path' | 'before' | 'after' | 'isReplaced'>[];
  /** The other lines after which it was seen to be left changed. */
  alsoWrittenAt?: { file: string; line: number }[];
  /** Who has to undo it, once that is known. */
  madeBy?: Making & { culprits: Suspect[] };
}

/** What the sources say of how a leak is made. */
export interface Making {
  /** A hook writes it after each test. */
  inTeardown?: boolean;
  /** The functions that the writing statement calls. */
  calls?: string[];
  /** Those that the hooks around each of the culprit's tests call already. */
  callsInHooks?: string[];
  /** The culprit fails, and this line of it, which comes after its assertions, would clean up. */
  lateCleanUp?: number;
  /** No test can assign to it. `setter` and `reset` are functions of its `home` that do. */
  keeper?: { home: string; isPackage: boolean; setter?: string; reset?: string };
}
