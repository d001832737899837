// The whole orders that a patch has to hold in. They run in new processes.

import { type Failure, failureKey } from '../../model/failure.js';
import type { PatchedFiles } from '../../model/fix.js';
import type { Restoration } from '../../model/restoration.js';
import { passesOf, type RunRecord, unloadedIn } from '../../model/run.js';
import { loadSuspect } from '../../model/suspect.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { type Compared, Comparison, testsRunIn } from './comparison.js';

export type OrderTools = Pick<Tools, 'open' | 'prober' | 'progress' | 'servers' | 'settings' | 'suiteRuns'>;

/** Whether a victim has run, and has not failed. */
export function hasPassed(victim: Failure, { run, failures }: Compared): boolean {
  if (victim.kind === 'test') return passesOf(run).has(failureKey(victim));
  return !failures.some((one) => failureKey(one) === failureKey(victim)) && !unloadedIn(run).includes(victim.file);
}

export class Orders {
  private readonly known = new Map<string | FailingRun['history'], Comparison>();

  constructor(private readonly tools: OrderTools) {}

  /** The order in which the victims have failed. */
  failing(failing: FailingRun, restore?: Restoration): Comparison {
    const { history, planner, suiteRequest, seed, isPart } = failing;
    if (suiteRequest)
      return this.ofSuite(
        { ...suiteRequest, seed, stopAfter: undefined, ownFiles: undefined },
        failing,
        restore,
        isPart ? undefined : history.run,
      );
    const tests = history.tests();
    const loads = history.run.loads.map(({ file }) => loadSuspect(file));
    const plan = planner.plan([...loads, ...tests], { file: tests.at(-1)?.file ?? loads.at(-1)?.file ?? '' });
    const run = (patch?: PatchedFiles): Promise<RunRecord> => this.announced(failing.probe(plan, { patch, restore }));
    return this.remembered(history, () => new Comparison(run, testsRunIn(history.run), history.run));
  }

  /** The order that the project's own command gives. Where that shuffles, one shuffle stands for it. */
  usual(failing: FailingRun, restore?: Restoration): Comparison {
    const { open, suiteRuns } = this.tools;
    const own = suiteRuns.find(
      ({ request }) => request.mode === 'suite' && request.seed === undefined && !request.keepFileOrder,
    );
    const isWhole = own && own.request.stopAfter === undefined;
    const request: JobRequest = { mode: 'suite', files: open.project.files, steps: [], seed: own?.run.seed };
    return this.ofSuite(request, failing, restore, isWhole ? own.run : undefined);
  }

  private ofSuite(request: JobRequest, failing: FailingRun, restore?: Restoration, unpatched?: RunRecord): Comparison {
    const { prober, settings, suiteRuns } = this.tools;
    const { files, keepFileOrder, unsharded } = request;
    let { seed } = request;
    const run = async (patch?: PatchedFiles): Promise<RunRecord> => {
      const limits = { silence: settings.timeout ?? failing.timeLimit };
      const record = await this.announced(prober.run({ ...request, seed }, { patch, restore, limits }));
      seed ??= record.seed;
      return record;
    };
    const whole =
      unpatched ?? suiteRuns.find((one) => one.request.mode === 'suite' && one.request.stopAfter === undefined)?.run;
    const key = JSON.stringify([files, seed, keepFileOrder, unsharded, restore]);
    return this.remembered(key, () => new Comparison(run, whole ? testsRunIn(whole) : Infinity, unpatched));
  }

  private announced(run: Promise<RunRecord>): Promise<RunRecord> {
    this.tools.progress.show({ type: 'phase', code: 'checking-patch' });
    return run;
  }

  private remembered(key: string | FailingRun['history'], make: () => Comparison): Comparison {
    return this.known.get(key) ?? (this.known.set(key, make()).get(key) as Comparison);
  }
}
