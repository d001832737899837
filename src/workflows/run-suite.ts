import { failuresOf, type SuiteRun, suiteReader } from '../model/failure.js';
import type { Run } from '../model/run.js';
import { UsageError } from '../model/usage-error.js';
import type { JobRequest } from '../probe/launcher.js';
import { inertLines } from '../text/terminal.js';
import type { Tools } from './tools.js';

/** Without `--timeout`, a suite that shows no sign of life for this long is taken to hang. */
const LONGEST_SILENCE_MS = 120_000;
const OUTPUT_LINES = 30;

/** The end of what the runner printed, without the stack frames that lie inside it. */
function lastWords({ output }: Run): string {
  const lines = inertLines(output).trimEnd().split('\n');
  return lines
    .filter((line) => !/^\s+(at|from) \S|^\s+❯ .*\bnode(:|_modules)|^Node\.js v/.test(line))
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
    throw new UsageError(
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
      'Mend that file, or leave it out.',
      lastWords(run),
    );
  throw new UsageError(
    `${runner} found no tests to run${run.exit.code === 0 ? '' : ', or could not start them'}.`,
    'See that it runs them on its own: name test files that its config includes, and check its filters.',
    lastWords(run),
  );
}

/** Runs the whole suite, or a whole order, and records all that the diagnosis needs. */
export function runSuite({ prober, open, timeout }: Tools, request: JobRequest): Promise<SuiteRun> {
  const silence = timeout ?? (open.adapter.traits.exitStatusOnly ? undefined : LONGEST_SILENCE_MS);
  const expectsTests = request.mode === 'suite' || request.steps.length > 0;
  const reader = suiteReader('suite', (run) => requireStarted(run, open.runner.name, expectsTests));
  return prober.job({ declare: true, inspect: { task: 'changes' }, ...request }, { limits: { silence } }, reader);
}
