import { anyEcosystemHas } from '../../ecosystems/registry.js';
import { failuresOf } from '../../model/failure.js';
import type { Run, RunRecord } from '../../model/run.js';
import { NothingToRun, OurFault, UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { Conditions } from '../../probe/probe.js';
import type { OpenProject } from '../../project/open-project.js';
import { sampleTestFiles } from '../../project/test-files.js';
import { LONGEST_SILENCE_MS, MOST_SHOWN } from '../../search/policy.js';
import { relativePath } from '../../system/paths.js';
import { inertLines } from '../../text/terminal.js';
import { loadingCommand } from '../lab/own-command.js';
import type { Tools } from '../lab/tools.js';
import { CopyMisleads } from './copy-misleads.js';

export type SuiteTools = Pick<Tools, 'prober' | 'open' | 'settings' | 'sandbox' | 'suiteRuns'>;

const AGENT_IN_STACK = /\bagents[/\\](node|python|ruby)[/\\]/;

/** The end of what the runner printed, without the stack frames that lie inside it. */
function lastWords({ output }: Run): string {
  const lines = inertLines(output).trimEnd().split('\n');
  return lines
    .filter((line) => !anyEcosystemHas('stackLines', line))
    .slice(-MOST_SHOWN.outputLines)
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

/** For a run in which no test started: a file that shows whether that is our doing, if it may be. */
function fileInDoubt(run: Run, { project, runner }: OpenProject): string | undefined {
  if (run.exit.code === 0) return undefined;
  const loading = run.declared.length === 0 ? run.loads.at(-1)?.file : undefined;
  if (loading || !AGENT_IN_STACK.test(run.output)) return loading;
  const known = [...run.loads.map(({ file }) => file), ...project.files];
  return known[0] ?? sampleTestFiles(project.root).find((file) => runner.extensions.test(file));
}

/** Call it before the user is told to mend this file. `words` are what the runner said under us. */
export async function requireNotOurFault(tools: SuiteTools, file: string, words?: string): Promise<void> {
  const command = await loadingCommand(tools, file);
  if (command === undefined) return;
  const { runner, adapter } = tools.open;
  throw new OurFault(
    `mtbisect fails to run the tests under ${runner.name} ${adapter.version}. The fault is not in ${file}, which loads under \`${command}\`.`,
    "Please report this, with the text above. Meanwhile, bisect whole files: --runner command --cmd 'COMMAND {files}' FILES.",
    words,
  );
}

/** Runs the whole suite, or a whole order, and records all that the diagnosis needs. */
export async function runSuite(tools: SuiteTools, request: JobRequest, how: Conditions = {}): Promise<RunRecord> {
  const { prober, open, settings, sandbox, suiteRuns } = tools;
  const silence = settings.timeout ?? (open.adapter.traits.exitStatusOnly ? undefined : LONGEST_SILENCE_MS);
  let latest: Run | undefined;
  const check = (run: Run): void => {
    latest = run;
    // The whole suite runs after a fork or a part that shows nothing.
    if (!run.forked && !request.ownFiles)
      requireStarted(run, open.runner.name, request.mode === 'suite' || request.steps.length > 0);
  };
  const job: JobRequest = { declare: true, inspect: { task: 'changes' }, ...request };
  const run = await prober.run(job, { limits: { silence }, check, ...how }).catch(async (error: unknown) => {
    const file = latest && error instanceof UsageError ? fileInDoubt(latest, open) : undefined;
    if (file !== undefined) await requireNotOurFault(tools, file, (error as UsageError).detail);
    throw error;
  });
  if (run.fromOriginal !== undefined && !sandbox.inPlaceBecause)
    throw new CopyMisleads({ why: 'leaves-copy', file: relativePath(sandbox.top, run.fromOriginal) });
  if (!how.inPlace && !request.ownFiles && (!run.forked || run.tests.length > 0)) suiteRuns.push({ request, run });
  return run;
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
