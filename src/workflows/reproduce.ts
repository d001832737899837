import type { Failure } from '../model/failure.js';
import { failureKey, failuresOf } from '../model/failure.js';
import type { FileOrder } from '../model/file-order.js';
import type { Note } from '../model/note.js';
import type { SuiteRun } from '../model/run.js';
import { RunHistory } from '../model/run-history.js';
import type { JobRequest } from '../probe/launcher.js';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { LOWEST_RATE } from '../search/policy.js';
import { runsToSee } from '../search/statistics.js';
import { runSuite } from './run-suite.js';
import type { Tools } from './tools.js';

/** A named victim that passes this many runs fails less than one time in five, if at all. */
const RUNS_TO_RULE_OUT = runsToSee(LOWEST_RATE);

/** How to bring back a failing run. */
export interface Recipe {
  request: JobRequest;
  /** Picks the tests to diagnose from those that a run knows of. Without it: all that fail. */
  victims?(run: SuiteRun): TestInfo[] | undefined;
  /** Another order to run, given what the first showed. */
  instead?(run: SuiteRun, reproduced: boolean): JobRequest | undefined;
  /** What to tell the user, once the victims have been picked. */
  notes?(): Note[];
  /** How often to run the order while none of the victims fails. */
  tries?: number;
}

/** A victim can also fail through what encloses it: its file, or a hook of its group. */
function concerns(failure: Failure, victim: TestInfo, run: SuiteRun): boolean {
  if (failure.kind === 'test') return failureKey(failure) === testKey(victim);
  const ran = run.tests.some(({ test, status }) => testKey(test) === testKey(victim) && status !== 'skipped');
  return (
    !ran &&
    failure.file === victim.file &&
    failure.name.slice(0, -1).every((title, depth) => victim.name[depth] === title)
  );
}

export interface Reproduced {
  run: SuiteRun;
  seed: number | undefined;
  failures: Failure[];
  /** The victims that did not fail, and why. */
  notFailed: { test: TestInfo; note: Note }[];
  notes: Note[];
}

function judgeRun(run: SuiteRun, { victims }: Recipe): { wanted?: TestInfo[]; failures: Failure[] } {
  // A run in which nothing loaded knows no tests to choose from.
  const wanted = run.tests.length + run.declared.length > 0 ? victims?.(run) : undefined;
  return {
    wanted,
    failures: failuresOf(run).filter((failure) => wanted?.some((test) => concerns(failure, test, run)) ?? true),
  };
}

/** Runs the suite until the victims fail, or have had their chances. */
export async function reproduce(tools: Tools, recipe: Recipe): Promise<Reproduced> {
  const { tries = RUNS_TO_RULE_OUT } = recipe;
  tools.progress.show({ type: 'phase', phase: 'running the suite' });
  let run = await runSuite(tools, recipe.request);
  const { wanted, failures: atFirst } = judgeRun(run, recipe);
  const failing = (): Failure[] => judgeRun(run, { ...recipe, victims: () => wanted }).failures;
  const other = recipe.instead?.(run, atFirst.length > 0 && atFirst.length >= (wanted?.length ?? 0));
  let request = { ...recipe.request, seed: recipe.request.seed ?? run.seed };
  if (other) {
    tools.progress.show({ type: 'phase', phase: 'running the order of the CI run' });
    const earlier = run;
    run = await runSuite(tools, other);
    if (failing().length < atFirst.length) run = earlier;
    else request = { ...other, seed: other.seed };
  }
  const notes: Note[] = [];
  const tried: FileOrder['kind'][] = [];
  const [ownOrder, loaded] = [run, new RunHistory(run).files];
  const seen = new Set([loaded.join('\n')]);
  const isExpected = wanted !== undefined || recipe.request.seed !== undefined;
  const mayVary = failing().length === 0 && recipe.request.mode === 'suite';
  for (const { kind, files } of (mayVary && tools.open.adapter.fileOrders?.(loaded)) || []) {
    if (seen.has(files.join('\n')) || (kind === 'shuffled' && !isExpected)) continue;
    seen.add(files.join('\n'));
    tried.push(kind);
    const reordered = { ...recipe.request, seed: request.seed, files, keepFileOrder: true };
    run = await runSuite(tools, reordered);
    if (failing().length > 0) {
      request = reordered;
      notes.push({ code: 'other-file-order', kind });
      break;
    }
    run = ownOrder;
  }
  if (tried.length > 0 && notes.length === 0) notes.push({ code: 'file-orders-tried', kinds: tried });
  const reached = (victim: TestInfo): boolean => run.tests.some(({ test }) => testKey(test) === testKey(victim));
  let runs = 1;
  // A run that stopped early may have done so for a namesake of the victim.
  const mayYetFail = (): boolean => Boolean(wanted?.some(reached)) || (runs === 1 && request.stopAfter !== undefined);
  for (; wanted && failing().length === 0 && mayYetFail() && runs < tries; runs += 1) {
    tools.progress.show({
      type: 'phase',
      phase: `rerunning the suite until the victim fails, ${runs + 1} of ${tries}`,
    });
    if (!wanted.some(reached)) request.stopAfter = undefined;
    run = await runSuite(tools, request);
  }
  const failures = failing();
  const notFailed = (wanted ?? [])
    .filter((test) => !failures.some((failure) => concerns(failure, test, run)))
    .map((test): Reproduced['notFailed'][number] => ({
      test,
      note: reached(test) ? { code: 'passed-in-order', runs } : { code: 'did-not-run' },
    }));
  return { run, seed: request.seed, failures, notFailed, notes };
}
