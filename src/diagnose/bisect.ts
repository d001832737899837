import type { JobRequest } from '../probe/launcher.js';
import { Servers } from '../probe/servers.js';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Report } from '../report/report.js';
import { runsToSee } from '../search/statistics.js';
import { counted } from '../text/terminal.js';
import { UsageError } from '../usage-error.js';
import { NOT_REPRODUCED } from './advice.js';
import { bareFinding, diagnoseAll, placeOf, studyOf } from './findings.js';
import { type Failure, failureKey, failuresOf, type SuiteRun } from './first-run.js';
import type { Study, Tools } from './study.js';
import { runSuite } from './suite.js';

/** A named victim that passes this many runs fails less than one time in five, if at all. */
const RUNS_TO_RULE_OUT = runsToSee(0.2);

/** The failing run to bring back. */
export interface Start {
  request: JobRequest;
  /** Picks the tests to diagnose from those that a run knows of. Without it: all that fail. */
  victims?(run: SuiteRun): TestInfo[];
  /** How often to run the order while none of the victims fails. */
  tries?: number;
}

/** Lets later probes use servers, where the runner has them. */
export function offerServers({ prober, open, lineup, seed, launcher }: Study): void {
  if (open.adapter.traits.serves) prober.servers ??= new Servers(launcher, { files: lineup.files, seed });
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

async function reproduce(tools: Tools, { request, victims, tries = RUNS_TO_RULE_OUT }: Start) {
  tools.progress.show({ type: 'phase', phase: 'running the suite' });
  let run = await runSuite(tools, request);
  const seed = request.seed ?? run.seed;
  // A run in which nothing loaded knows no tests to choose from.
  const wanted = run.tests.length + run.declared.length > 0 ? victims?.(run) : undefined;
  const failing = (): Failure[] =>
    failuresOf(run).filter((failure) => wanted?.some((test) => concerns(failure, test, run)) ?? true);
  const reached = (): boolean =>
    run.tests.some(({ test }) => wanted?.some((victim) => testKey(victim) === testKey(test)));
  let runs = 1;
  // A run that stopped early may have done so for a namesake of the victim.
  const mayYetFail = (): boolean => reached() || (runs === 1 && request.stopAfter !== undefined);
  for (; wanted && failing().length === 0 && mayYetFail() && runs < tries; runs += 1) {
    tools.progress.show({
      type: 'phase',
      phase: `rerunning the suite until the victim fails (${runs + 1} of ${tries})`,
    });
    run = await runSuite(tools, { ...request, seed, stopAfter: reached() ? request.stopAfter : undefined });
  }
  return { run, seed, wanted, runs, failures: failing(), reached: reached() };
}

/** The main job. It fills the report as it goes, so that an interruption leaves what is known so far. */
export async function bisect(tools: Tools, start: Start, report: Report): Promise<void> {
  await tools.disk.prepare();
  const { run, seed, wanted = [], runs, failures, reached } = await reproduce(tools, start);
  const tests = run.tests.filter(({ status }) => status !== 'skipped').length;
  Object.assign(report, { seed: seed ?? null, suite: { tests, failed: failures.length } });
  for (const victim of wanted.filter((test) => !failures.some((failure) => concerns(failure, test, run)))) {
    const note = reached
      ? `It passed in ${counted(runs, 'run')} of this order.`
      : 'It did not run: it is filtered out, or the run ended before it.';
    report.findings.push(bareFinding('not-reproduced', placeOf(tools.open, victim), '', [note]));
  }
  if (failures.length === 0) {
    if (run.exit.code !== 0 && wanted.length === 0)
      report.notes.push('No test failed, but the test command did; --verbose shows its output.');
    report.notes.push(...NOT_REPRODUCED);
    return;
  }
  const study = studyOf(tools, run, seed);
  offerServers(study);
  await diagnoseAll(study, failures, report.findings);

  const unloadable = report.findings.every(
    ({ verdict, victim }) => victim.kind === 'load' && verdict !== 'polluted' && verdict !== 'brittle',
  );
  const [first] = report.findings;
  if (unloadable && first)
    throw new UsageError(`${first.victim.file} does not load.`, 'Mend that file, or leave it out.', first.failure);
}
