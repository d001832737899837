import { anyEcosystemHas } from '../../ecosystems/registry.js';
import { failuresOf } from '../../model/failure.js';
import type { Run, SuiteRun } from '../../model/run.js';
import { NothingToRun, UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { Conditions, Reader } from '../../probe/probe.js';
import type { OpenProject } from '../../project/open-project.js';
import { relativePath } from '../../system/paths.js';
import { maskSecrets } from '../../text/secrets.js';
import { counted, inertLines } from '../../text/terminal.js';
import type { Tools } from '../lab/tools.js';
import { CopyMisleads } from './copy-misleads.js';

/** Without `--timeout`, a suite that shows no sign of life for this long is taken to hang. */
const LONGEST_SILENCE_MS = 120_000;
const OUTPUT_LINES = 30;
const SUITE_KEY = 'suite';
const IN_FORK: Conditions = { warm: true, firstRun: true };

const suiteJob = (request: JobRequest): JobRequest => ({ declare: true, inspect: { task: 'changes' }, ...request });

/** The end of what the runner printed, without the stack frames that lie inside it. */
function lastWords({ output }: Run): string {
  const lines = inertLines(output).trimEnd().split('\n');
  return lines
    .filter((line) => !anyEcosystemHas('stackLines', line))
    .slice(-OUTPUT_LINES)
    .join('\n');
}

/** Refuses a run that has nothing to diagnose because the tests never started. */
export function requireStarted(run: Run, runner: string, expectsTests = true): void {
  const failed = failuresOf(run).length > 0;
  if (!run.ready) {
    const cause =
      run.exit.code === 0
        ? `The test command ended without calling ${runner}.`
        : `${runner} could not start the tests.`;
    throw new NothingToRun(
      cause,
      'Make the tests start on their own, or say how they are started with --runner and --cmd.',
      lastWords(run),
    );
  }
  if (failed || run.tests.length > 0 || (!expectsTests && run.declared.length > 0)) return;
  const loading = run.exit.code !== 0 && run.declared.length === 0 ? run.loads.at(-1)?.file : undefined;
  if (loading)
    throw new UsageError(
      `No test ran: ${runner} stopped at ${loading}.`,
      'If it runs under your own test command, give that with --cmd. Otherwise mend the file, or leave it out.',
      lastWords(run),
    );
  throw new NothingToRun(
    `${runner} found no tests to run${run.exit.code === 0 ? '' : ', or could not start them'}.`,
    'See that it runs them on its own: name test files that its config includes, and check its filters.',
    lastWords(run),
  );
}

/** `inspect` sees the whole run before it is stored, and may refuse it. */
export function suiteReader(key: unknown, inspect: (run: Run) => void = () => {}): Reader<SuiteRun> {
  return {
    key,
    read(run) {
      inspect(run);
      const { ready, forked, seed, cache, declared, loads, fromOriginal, exit, startedAt, endedAt } = run;
      const masked = <Item extends { failure?: string }>(item: Item): Item =>
        item.failure ? { ...item, failure: maskSecrets(item.failure) } : item;
      return {
        ready,
        forked,
        seed,
        cache,
        declared,
        loads,
        fromOriginal,
        exit,
        startedAt,
        endedAt,
        tests: run.tests.map(masked),
        errors: run.errors.map(masked),
        services: run.services,
      };
    },
    describe: (run) => counted(failuresOf(run).length, 'failure'),
  };
}

/** Runs the whole suite, or a whole order, and records all that the diagnosis needs. */
export async function runSuite(
  { prober, open, settings, sandbox, suiteRuns }: Tools,
  request: JobRequest,
  how: Conditions = {},
): Promise<SuiteRun> {
  const silence = settings.timeout ?? (open.adapter.traits.exitStatusOnly ? undefined : LONGEST_SILENCE_MS);
  const expectsTests = request.mode === 'suite' || request.steps.length > 0;
  const reader = suiteReader(SUITE_KEY, (run) => {
    if (!run.forked) requireStarted(run, open.runner.name, expectsTests);
  });
  const run = await prober.job(suiteJob(request), { limits: { silence }, ...how }, reader);
  if (run.fromOriginal !== undefined && !sandbox.inPlaceBecause)
    throw new CopyMisleads({ why: 'leaves-copy', file: relativePath(sandbox.top, run.fromOriginal) });
  if (!how.inPlace && (!run.forked || run.tests.length > 0)) suiteRuns.push({ request, run });
  return run;
}

/** Like `runSuite`, but in a fork where it can be. A forked run that is not `enough` is made again in a new process. */
export async function runSuiteWarm(
  tools: Tools,
  request: JobRequest,
  enough: (run: SuiteRun) => boolean,
): Promise<SuiteRun> {
  const isStored = (how: Conditions): boolean => tools.prober.remembers(suiteJob(request), how, SUITE_KEY);
  const mayFork =
    tools.open.adapter.traits.forks &&
    !tools.warmProcesses.abandoned &&
    request.mode === 'suite' &&
    (isStored(IN_FORK) || !isStored({}));
  const run = await runSuite(tools, request, mayFork ? IN_FORK : {});
  return run.forked && !enough(run) ? runSuite(tools, request) : run;
}

/** The file may be sound, and only have been started in another way than the project starts it. */
export function doesNotLoad({ project, runner }: OpenProject, file: string, words: string): UsageError {
  const how = project.command ? `\`${project.command.text}\`` : `${runner.name} with its defaults`;
  return new UsageError(
    `${file} does not load under ${how}.`,
    'If it loads under your own test command, give that with --cmd, and build first where the tests need it. Otherwise mend the file, or leave it out.',
    words,
  );
}
