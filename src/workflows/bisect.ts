import { type Failure, failureKey, failuresOf, type SuiteRun } from '../model/failure.js';
import { UsageError } from '../model/usage-error.js';
import type { JobRequest } from '../probe/launcher.js';
import { WarmProcesses } from '../probe/warm-processes.js';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { NOT_REPRODUCED } from '../report/notes.js';
import { isOrderDependent, type Report } from '../report/report.js';
import { runsToSee } from '../search/statistics.js';
import { counted } from '../text/terminal.js';
import { bareFinding, diagnoseAll, placeOf, studyOf } from './diagnose/findings.js';
import { runSuite } from './run-suite.js';
import type { Study, Tools } from './tools.js';

/** A named victim that passes this many runs fails less than one time in five, if at all. */
const RUNS_TO_RULE_OUT = runsToSee(0.2);

/** The failing run to bring back. */
export interface Recipe {
  request: JobRequest;
  /** Picks the tests to diagnose from those that a run knows of. Without it: all that fail. */
  victims?(run: SuiteRun): TestInfo[] | undefined;
  /** Another order to run, given what the first showed. */
  instead?(run: SuiteRun, reproduced: boolean): JobRequest | undefined;
  /** What to tell the user, once the victims have been picked. */
  notes?(): string[];
  /** How often to run the order while none of the victims fails. */
  tries?: number;
}

/** Lets later probes use servers, where the runner has them. */
export function offerWarmProcesses({ prober, open, history, seed, launcher }: Study): void {
  if (open.adapter.traits.staysWarm) prober.servers ??= new WarmProcesses(launcher, { files: history.files, seed });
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

interface Reproduced {
  run: SuiteRun;
  seed: number | undefined;
  failures: Failure[];
  /** The victims that did not fail, and why. */
  spared: { test: TestInfo; note: string }[];
}

function judgeRun(run: SuiteRun, { victims }: Recipe): { wanted?: TestInfo[]; failures: Failure[] } {
  // A run in which nothing loaded knows no tests to choose from.
  const wanted = run.tests.length + run.declared.length > 0 ? victims?.(run) : undefined;
  return {
    wanted,
    failures: failuresOf(run).filter((failure) => wanted?.some((test) => concerns(failure, test, run)) ?? true),
  };
}

async function reproduce(tools: Tools, start: Recipe): Promise<Reproduced> {
  const { tries = RUNS_TO_RULE_OUT } = start;
  tools.progress.show({ type: 'phase', phase: 'running the suite' });
  let run = await runSuite(tools, start.request);
  const { wanted, failures: atFirst } = judgeRun(run, start);
  const failing = (): Failure[] => judgeRun(run, { ...start, victims: () => wanted }).failures;
  const other = start.instead?.(run, atFirst.length > 0 && atFirst.length >= (wanted?.length ?? 0));
  let request = { ...start.request, seed: start.request.seed ?? run.seed };
  if (other) {
    tools.progress.show({ type: 'phase', phase: 'running the order of the CI run' });
    const earlier = run;
    run = await runSuite(tools, other);
    if (failing().length < atFirst.length) run = earlier;
    else request = { ...other, seed: other.seed };
  }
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
  const spared = (wanted ?? [])
    .filter((test) => !failures.some((failure) => concerns(failure, test, run)))
    .map((test) => ({
      test,
      note: reached(test)
        ? `It passed in ${counted(runs, 'run')} of this order.`
        : 'It did not run: it is filtered out, or the run ended before it.',
    }));
  return { run, seed: request.seed, failures, spared };
}

/** The main job. It fills the report as it goes, so that an interruption leaves what is known so far. */
export async function bisect(tools: Tools, starts: Recipe[], report: Report): Promise<void> {
  await tools.disk.prepare();
  for (const start of starts) {
    const { run, seed, failures, spared } = await reproduce(tools, start);
    const { tests = 0, failed = 0 } = report.suite ?? {};
    report.suite = {
      tests: tests + run.tests.filter(({ status }) => status !== 'skipped').length,
      failed: failed + failures.length,
    };
    report.seed = seed ?? null;
    const { seedText } = start.request;
    if (seedText?.match(/^0\d/)) report.notes.push(`Keep the leading zero when you pass the seed on: ${seedText}.`);
    report.notes.push(...(start.notes?.() ?? []));
    for (const { test, note } of spared)
      report.findings.push(bareFinding('not-reproduced', placeOf(tools.open, test), '', [note]));
    if (failures.length > 0) {
      const study = studyOf(tools, run, seed);
      offerWarmProcesses(study);
      // When nothing loads, one missing package is the likely cause, and one file tells as much as all.
      const nothingLoads = run.tests.length === 0 && failures.every(({ kind }) => kind === 'load');
      await diagnoseAll(study, nothingLoads ? failures.slice(0, 1) : failures, report.findings);
    } else if (run.exit.code !== 0 && failuresOf(run).length === 0) {
      report.notes.push('No test failed, but the test command did; --verbose shows its output.');
    }
  }
  if (!report.suite?.failed) report.notes.push(...NOT_REPRODUCED);

  const [first] = report.findings;
  if (first && report.findings.every((finding) => finding.victim.kind === 'load' && !isOrderDependent(finding))) {
    throw new UsageError(`${first.victim.file} does not load.`, 'Mend that file, or leave it out.', first.failure);
  }
}
