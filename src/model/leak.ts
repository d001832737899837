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
export interface Leak extends Pick<SeenChange, 'id' | 'before' | 'after' | 'isReplaced' | 'effect'> {
  /** That of its change; or `left-file`, for a file that was seen to matter without a look at a stretch. */
  kind: string;
  /** How code reaches it, such as `process.env.TAX`. */
  path: string;
  writtenAt?: { file: string; line: number };
  proven: boolean;
  provenByWaiting?: boolean;
  /** Who has to undo it, once that is known. `inTeardown`: a hook writes it after each test. */
  madeBy?: { culprits: Suspect[]; inTeardown?: boolean };
}
