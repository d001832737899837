import { type Failure, failureKey } from '../../model/failure.js';
import type { Suspect } from '../../model/suspect.js';
import { accusedOf } from '../../search/verdict.js';
import type { Focus, Investigate } from '../diagnose.js';
import type { Cause } from '../findings/findings.js';
import { furtherCauses, type Mending } from '../further-causes.js';
import type { Investigation } from '../isolate/isolate.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';

/** For `--changed`: looks past the polluters in files that have not changed, which could hide a new one. */
export class AroundChanges implements Focus {
  /** For each victim that is still watched, its polluters in other files. */
  private readonly oldPolluters = new Map<string, Suspect[]>();

  constructor(
    private readonly tools: Tools,
    private readonly files: Set<string>,
  ) {}

  /** Whether a later order may yet show a new polluter of this victim. */
  isWatched(failure: Failure): boolean {
    return this.oldPolluters.has(failureKey(failure));
  }

  covers(culprits: Suspect[]): boolean {
    return culprits.some(({ file }) => this.files.has(file));
  }

  async choose(run: FailingRun, failure: Failure, investigate: Investigate): Promise<Investigation | undefined> {
    const key = failureKey(failure);
    const first = this.isWatched(failure) ? undefined : await investigate(run, failure);
    if (first && this.isOfInterest(key, first)) return first;
    const without = this.oldPolluters.get(key) ?? [];
    const causesOf: Mending['causesOf'] = async (mended, [again]) =>
      new Map<Failure, Cause>(
        again && [[again, { investigation: await investigate(mended, again), groups: [], explanations: [] }]],
      );
    const mending = { without, restore: first?.experiment.method.restore, causesOf };
    for await (const rerun of furtherCauses(this.tools, run, without.length > 0 ? [failure] : [], mending))
      if ('cause' in rerun && this.isOfInterest(key, rerun.cause.investigation)) return rerun.cause.investigation;
    return this.files.has(failure.file) ? first : undefined;
  }

  /** Keeps watching the victim for as long as only old polluters turn up. */
  private isOfInterest(key: string, { diagnosis }: Investigation): boolean {
    const culprits = accusedOf(diagnosis);
    if (this.covers(culprits)) this.oldPolluters.delete(key);
    else if (diagnosis.verdict === 'polluted')
      this.oldPolluters.set(key, [...(this.oldPolluters.get(key) ?? []), ...culprits]);
    return this.covers(culprits);
  }
}
