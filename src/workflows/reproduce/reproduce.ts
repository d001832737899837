// The first stage: brings back the run that failed.
import { type Failure, failureKey, failuresAndCrashOf } from '../../model/failure.js';
import type { FileOrder } from '../../model/file-order.js';
import { isUnder } from '../../model/groups.js';
import type { Note } from '../../model/note.js';
import type { RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { FIRST_METHOD } from '../../search/fallbacks.js';
import { LOWEST_RATE, MOST_TRIED_ALONE } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import { IN_NEW_PROCESS, probeVictim } from '../lab/experiment.js';
import { failingRunOf } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { warmIfEnough } from '../lab/warm-trust.js';
import { runSuite, type SuiteTools } from './run-suite.js';

/** A named victim that passes this many runs fails less than one time in five, if at all. */
const RUNS_TO_RULE_OUT = runsToSee(LOWEST_RATE);

type ReproduceTools = SuiteTools & Pick<Tools, 'warmProcesses' | 'progress'>;

/** How to bring back a failing run. */
export interface Recipe {
  request: JobRequest;
  /** Picks the tests to diagnose from those that a run knows of. Without it: all that fail. */
  victims?(run: RunRecord): TestInfo[] | undefined;
  /** Other orders to run, given what the first showed, until the victims fail. The likeliest comes first. */
  instead?(run: RunRecord, reproduced: boolean): JobRequest[];
  /** What to tell the user, once the victims have been picked. */
  notes?(): Note[];
  /** The files that may hold the victim. Their tests are tried first, without the others. */
  ownFiles?: string[];
  /** How often to run the order while none of the victims fails. */
  tries?: number;
}

/** A victim can also fail through what encloses it: its file, or a hook of its group. */
function concerns(failure: Failure, victim: TestInfo, run: RunRecord): boolean {
  if (failure.kind === 'test') return failureKey(failure) === testKey(victim);
  const ran = run.tests.some(({ test, status }) => testKey(test) === testKey(victim) && status !== 'skipped');
  return !ran && (failure.crashed || failure.file === victim.file) && isUnder(victim.name, failure.name.slice(0, -1));
}

export interface Reproduced {
  run: RunRecord;
  request: JobRequest;
  seed: number | undefined;
  failures: Failure[];
  /** The victims that passed in the suite, and failed when they ran alone. */
  failuresAlone: Failure[];
  /** The victims that did not fail, and why. */
  notFailed: { test: TestInfo; note: Note }[];
  notes: Note[];
}

/** A run of the suite, and the request that would repeat it. */
interface Try {
  request: JobRequest;
  run: RunRecord;
  failures: Failure[];
}

type TryOrder = (request: JobRequest) => Promise<Try>;

function wantedFailures(run: RunRecord, wanted: TestInfo[] | undefined): Failure[] {
  return failuresAndCrashOf(run).filter((failure) => wanted?.some((test) => concerns(failure, test, run)) ?? true);
}

const reached = ({ tests }: RunRecord, victim: TestInfo): boolean =>
  tests.some(({ test }) => testKey(test) === testKey(victim));

/** Whether a forked run can be diagnosed as it is. That a test does not fail, or is missing, takes a new process to say. */
function showsVictims(run: RunRecord, recipe: Recipe): boolean {
  const failures = failuresAndCrashOf(run);
  if (run.tests.length === 0 || failures.length === 0) return false;
  try {
    const wanted = recipe.victims?.(run);
    return (
      wanted?.every((test) => failures.some((failure) => concerns(failure, test, run))) !== false &&
      wanted?.length !== 0
    );
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** Runs the orders of files that the seed leaves open, until one fails. Guesses need a failure that is known to exist. */
async function tryFileOrders(
  { open, progress }: ReproduceTools,
  first: Try,
  attempt: TryOrder,
  isExpected: boolean,
): Promise<{ best: Try; notes: Note[] }> {
  const loaded = new RunHistory(first.run).files;
  const wasReshuffled = open.adapter.traits.shufflesListedFiles && first.request.seed !== undefined;
  const seen = new Set(wasReshuffled ? [] : [loaded.join('\n')]);
  const kinds: FileOrder['kind'][] = [];
  for (const { kind, files } of open.adapter.fileOrders?.(loaded, { cache: first.run.cache, isExpected }) ?? []) {
    if (seen.has(files.join('\n')) || (kind === 'shuffled' && !isExpected)) continue;
    seen.add(files.join('\n'));
    kinds.push(kind);
    progress.show({ type: 'phase', code: 'other-file-order' });
    const best = await attempt({ ...first.request, files, keepFileOrder: true });
    if (best.failures.length > 0) return { best, notes: [{ code: 'other-file-order', kind }] };
  }
  return { best: first, notes: kinds.length > 0 ? [{ code: 'file-orders-tried', kinds }] : [] };
}

/** The failures of these tests when each runs by itself, dated as in the run in which they passed. */
async function failuresAloneOf(tools: ReproduceTools, { run, request }: Try, victims: TestInfo[]): Promise<Failure[]> {
  const failingRun = failingRunOf(tools, new RunHistory(run), request.seed);
  const keys = new Set(victims.slice(0, MOST_TRIED_ALONE).map(testKey));
  const failures: Failure[] = [];
  for (const { test, lane, at } of run.tests.filter(
    ({ test, status }) => status === 'passed' && keys.has(testKey(test)),
  )) {
    tools.progress.show({ type: 'phase', code: 'victim-alone' });
    const victim: Failure = { kind: 'test', test, file: test.file, name: test.name, message: '', lane, at };
    const end = { file: test.file, step: test };
    const { result } = await probeVictim({ run: failingRun, victim, end, method: FIRST_METHOD }, [], IN_NEW_PROCESS);
    if (result.status === 'failed') failures.push({ ...victim, message: result.message });
  }
  return failures;
}

function firstRun(tools: ReproduceTools, request: JobRequest, warm: boolean): Promise<RunRecord> {
  const { forks, renews } = tools.open.adapter.traits;
  const mayBeWarm = warm && (forks || renews) && request.mode === 'suite';
  return runSuite(tools, request, mayBeWarm ? { warm, firstRun: true } : {});
}

/** Runs only the tests of the victim's own file. Undefined unless it fails there, and the run has done no harm. */
export async function reproduceInOwnFile(tools: ReproduceTools, recipe: Recipe): Promise<Reproduced | undefined> {
  const { ownFiles, request } = recipe;
  // In the project itself only the user's own run is safe before it is known what the suite does to files.
  if (!ownFiles || tools.sandbox.inPlaceBecause) return undefined;
  tools.progress.show({ type: 'phase', code: 'own-file' });
  const run = await firstRun(tools, { ...request, ownFiles }, true);
  if (!showsVictims(run, recipe) || run.wasKeptAway || run.endangered?.length) return undefined;
  const seed = request.seed ?? run.seed;
  const failures = wantedFailures(run, recipe.victims?.(run));
  const notes: Note[] = [{ code: 'own-file-only' }];
  return { run, request: { ...request, seed }, seed, failures, failuresAlone: [], notFailed: [], notes };
}

/** Runs the suite until the victims fail, or have had their chances. */
export async function reproduce(tools: ReproduceTools, recipe: Recipe): Promise<Reproduced> {
  const { tries = RUNS_TO_RULE_OUT } = recipe;
  tools.progress.show({ type: 'phase', code: 'suite' });
  const run = await warmIfEnough(
    (warm) => firstRun(tools, recipe.request, warm),
    (forked) => showsVictims(forked, recipe),
  );
  // A run in which nothing loaded knows no tests to choose from.
  const wanted = run.tests.length + run.declared.length > 0 ? recipe.victims?.(run) : undefined;
  const attempt: TryOrder = async (request) => {
    const next = await runSuite(tools, request);
    // A plugin may shuffle without being asked, and only its seed brings that run back.
    const seed = request.seed ?? (request.mode === 'suite' ? next.seed : undefined);
    return { request: { ...request, seed }, run: next, failures: wantedFailures(next, wanted) };
  };
  const request = { ...recipe.request, seed: recipe.request.seed ?? run.seed };
  let best: Try = { request, run, failures: wantedFailures(run, wanted) };
  let notes: Note[] = [];

  const reproduced = (): boolean => best.failures.length > 0 && best.failures.length >= (wanted?.length ?? 0);
  for (const [at, other] of (recipe.instead?.(run, reproduced()) ?? []).entries()) {
    if (at > 0 && reproduced()) break;
    tools.progress.show({ type: 'phase', code: 'ci-order' });
    const next = await attempt(other);
    const gain = next.failures.length - best.failures.length;
    if (gain > 0 || (gain === 0 && at === 0)) best = next;
  }
  if (best.failures.length === 0 && request.mode === 'suite') {
    const isExpected = wanted !== undefined || recipe.request.seed !== undefined;
    const reordered = await tryFileOrders(tools, { request, run, failures: [] }, attempt, isExpected);
    if (reordered.best.failures.length > 0) best = reordered.best;
    notes = reordered.notes;
  }
  const failuresAlone = wanted && best.failures.length === 0 ? await failuresAloneOf(tools, best, wanted) : [];

  let runs = 1;
  const anyReached = (): boolean => Boolean(wanted?.some((victim) => reached(best.run, victim)));
  // A run that stopped early may have done so for a namesake of the victim.
  const mayYetFail = (): boolean => anyReached() || (runs === 1 && best.request.stopAfter !== undefined);
  for (; wanted && best.failures.length + failuresAlone.length === 0 && mayYetFail() && runs < tries; runs += 1) {
    tools.progress.show({ type: 'phase', code: 'suite-again', run: runs + 1, of: tries });
    best = await attempt(anyReached() ? best.request : { ...best.request, stopAfter: undefined });
  }
  const notFailed = (wanted ?? [])
    .filter((test) => ![...best.failures, ...failuresAlone].some((failure) => concerns(failure, test, best.run)))
    .map((test): Reproduced['notFailed'][number] => ({
      test,
      note: reached(best.run, test) ? { code: 'passed-in-order', runs } : { code: 'did-not-run' },
    }));
  if (failuresAlone.length > 0) notes = [{ code: 'fails-only-alone' }];
  return {
    run: best.run,
    request: best.request,
    seed: best.request.seed,
    failures: best.failures,
    failuresAlone,
    notFailed,
    notes,
  };
}
