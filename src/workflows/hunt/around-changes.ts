import type { Failure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Suspect } from '../../model/suspect.js';
import { accusedOf } from '../../search/verdict.js';
import type { Focus } from '../diagnose.js';
import type { Investigation } from '../isolate/isolate.js';

/** For `--changed`: looks past the polluters in files that have not changed, which could hide a new one. */
export class AroundChanges implements Focus {
  private readonly files: Set<string>;
  /** For each victim that is still watched, its polluters in other files. */
  private readonly oldPolluters = new Map<string, Suspect[]>();

  constructor(files: Set<string>) {
    this.files = files;
  }

  /** Whether a later order may yet show a new polluter of this victim. */
  isWatched(failure: Failure): boolean {
    return this.oldPolluters.has(failureKey(failure));
  }

  covers(culprits: Suspect[]): boolean {
    return culprits.some(({ file }) => this.files.has(file));
  }

  readonly choose: Focus['choose'] = async (failure, causes) => {
    const key = failureKey(failure);
    const known = this.oldPolluters.get(key);
    const old = [...(known ?? [])];
    let first: Investigation | undefined;
    for await (const investigation of causes(known)) {
      const culprits = accusedOf(investigation.diagnosis);
      if (this.covers(culprits)) {
        this.oldPolluters.delete(key);
        return investigation;
      }
      first ??= investigation;
      if (investigation.diagnosis.verdict === 'polluted') old.push(...culprits);
    }
    if (old.length > 0) this.oldPolluters.set(key, old);
    return !known && this.files.has(failure.file) ? first : undefined;
  };
}
