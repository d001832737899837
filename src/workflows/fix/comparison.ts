// Runs the same tests with a patch and without it.

import { type Failure, failureKey, failuresAndCrashOf } from '../../model/failure.js';
import type { Flaw, PatchedFiles } from '../../model/fix.js';
import type { RunRecord } from '../../model/run.js';
import { digest } from '../../probe/journal.js';

export interface Compared {
  run: RunRecord;
  failures: Failure[];
  /** Those that the same tests do not have without the patch. */
  broken: Failure[];
  flaw?: Flaw;
}

export const testsRunIn = ({ tests }: Pick<RunRecord, 'tests'>): number =>
  tests.filter(({ status }) => status === 'passed' || status === 'failed').length;

export class Comparison {
  private readonly results = new Map<string, Compared>();

  /**
   * `unpatched` is a run that there is already. Otherwise one is made only if the patched run has a failure, or fewer
   * tests than `expected`.
   */
  constructor(
    private readonly run: (patch?: PatchedFiles) => Promise<RunRecord>,
    private readonly expected: number,
    private unpatched?: RunRecord,
  ) {}

  async with(patch: PatchedFiles): Promise<Compared> {
    const known = this.results.get(digest(patch)) ?? (await this.again(patch));
    this.results.set(digest(patch), known);
    return known;
  }

  async again(patch: PatchedFiles): Promise<Compared> {
    const run = await this.run(patch);
    const failures = failuresAndCrashOf(run);
    if (failures.length === 0 && run.ready && testsRunIn(run) >= this.expected) return { run, failures, broken: [] };
    this.unpatched ??= await this.run();
    const old = new Set(failuresAndCrashOf(this.unpatched).map(failureKey));
    const broken = failures.filter((failure) => !old.has(failureKey(failure)));
    const [first] = broken;
    if (first)
      return {
        run,
        failures,
        broken,
        flaw: { what: 'breaks', name: first.name.at(-1) ?? first.file, failure: first.message },
      };
    const isShort = !run.ready || testsRunIn(run) < testsRunIn(this.unpatched);
    return { run, failures, broken, flaw: isShort ? { what: 'fewer-tests' } : undefined };
  }
}
