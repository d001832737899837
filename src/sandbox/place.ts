import type { Relocation } from '../system/relocation.js';
import type { Snapshot } from './snapshot.js';

/** What a run has done to the project's files. Paths are below the top, with `/`. */
export interface FileEffects {
  /** Written to, made or removed. */
  touched: string[];
  /** Those that were there before, and have been removed or overwritten. */
  lost: string[];
}

export interface Settling {
  /** `suite`: the user's own command. `command`: one that is to be printed. */
  kind: 'suite' | 'command' | 'probe';
  /** Runs the same once more. Undefined for a run that was stopped. */
  again?(): Promise<unknown>;
}

/** Where runs take place: a copy of the project, or the project itself. */
export interface Place {
  readonly top: string;
  /** The files as each run finds them. Undefined where nothing could be copied. */
  readonly snapshot: Snapshot | undefined;
  /** Whether this entry may be put back, because nobody but the tests has written to it. */
  isOurs(file: string): boolean;
  /** Before a run. */
  reset(): void;
  /** What the files hold now is what each run is to find, as after a build or a boot. */
  moveOn(): FileEffects;
  /** After a run. */
  settle(settling: Settling): Promise<FileEffects>;
}

/** How paths are rewritten for a run in one place. */
export interface Paths {
  inward: Relocation;
  outward(text: string): string;
}

export const NO_EFFECTS: FileEffects = { touched: [], lost: [] };

export function effectsOn(snapshot: Snapshot, scope: 'all' | 'quick'): FileEffects {
  const touched = snapshot.touched(scope);
  return { touched, lost: scope === 'all' ? touched.filter((file) => snapshot.isLost(file)) : [] };
}
