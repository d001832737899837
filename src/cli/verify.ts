import { existsSync, realpathSync } from 'node:fs';
import type { Command } from 'commander';
import type { FailingOrder } from '../model/failing-order.js';
import { UsageError } from '../model/usage-error.js';
import { rootFor } from '../project/choose-runner.js';
import { openProject } from '../project/open-project.js';
import { expandFiles } from '../project/test-files.js';
import { allGone, type Check, overAllOrders, withoutRepeats } from '../report/checks.js';
import { joinReports } from '../report/merge.js';
import { readReport } from '../report/read-report.js';
import type { Finding, Report } from '../report/report.js';
import { relativePath } from '../system/paths.js';
import { storedOptions } from '../workflows/verify/stored-start.js';
import { verify } from '../workflows/verify/verify.js';
import type { OutputOptions, RunnerOptions, SearchOptions } from './options.js';
import { projectOptions, withOutputOptions, withProbeOptions, withRunnerOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { runSearch } from './search-run.js';
import { withSharedSandbox } from './shared-sandbox.js';
import { EXIT } from './stopping.js';

type VerifyOptions = RunnerOptions &
  OutputOptions &
  Pick<SearchOptions, 'timeout' | 'budget' | 'reset' | 'restore' | 'inPlace' | 'verbose'>;

/** A report of an earlier release holds only the runner and the seed. */
function assumedOrder({ runner, seed, findings }: Report, patterns: string[]): FailingOrder {
  const files = findings.map(({ victim }) => victim.file).filter((file) => existsSync(file));
  const folder = relativePath(realpathSync('.'), rootFor(realpathSync('.'), files, []));
  return {
    id: '',
    runner: runner.name,
    args: [],
    loadPath: [],
    folder,
    named: expandFiles(patterns, realpathSync('.')),
    loaded: [],
    seed: seed ?? undefined,
  };
}

/** In stored JSON, null stands for a missing field. */
const withoutNulls = <Value>(value: Value): Value =>
  JSON.parse(JSON.stringify(value), (_key, field) => field ?? undefined);

export function defineVerify(program: Command, runnerArgs: string[]): void {
  withProbeOptions(withOutputOptions(withRunnerOptions(program.command('verify'))))
    .description("after a fix: rerun each finding's tests, and each order in which it failed")
    .argument('<report>', 'a JSON report of mtbisect')
    .argument('[files...]', 'the test files, for a report that does not list them')
    .action(async (file: string, patterns: string[], options: VerifyOptions) => {
      checkOutputs(options, [file]);
      const stored = withoutNulls(await readReport(file));
      const findings = stored.findings.filter(({ verdict }) => verdict !== 'not-reproduced');
      if (findings.length === 0)
        throw new UsageError(`${file} holds no failure to verify.`, 'Give the report that was made before the fix.');
      const assumed = assumedOrder(stored, patterns);
      const byId = (id: string | undefined): FailingOrder | undefined =>
        stored.failingOrders?.find((order) => order.id === id);
      const orderOf = (finding: Finding): FailingOrder => byId(finding.failingOrder) ?? assumed;
      const othersOf = (finding: Finding): FailingOrder[] =>
        (finding.otherFailingOrders ?? []).flatMap((id) => byId(id) ?? []);
      const reports: Report[] = [];
      const checksOf = new Map<Finding, Check[]>(findings.map((finding) => [finding, []]));
      await withSharedSandbox(async (shared) => {
        for (const order of new Set([...findings.map(orderOf), ...findings.flatMap(othersOf)])) {
          const open = await openProject(storedOptions(order, projectOptions(options, patterns, runnerArgs)));
          const search = { ...options, seed: order.seed, jobs: 1, explain: false, fresh: true };
          const own = findings.filter((finding) => orderOf(finding) === order);
          const alsoFailed = findings.filter((finding) => othersOf(finding).includes(order));
          const report = await runSearch(shared, open, search, ['verify', order.id], async (tools, results) => {
            if (order === assumed) results.notes.push({ code: 'order-not-stored' });
            const testsThen = stored.hunt ? undefined : stored.suite?.tests;
            await verify(tools, { order, findings: own, alsoFailed, all: findings, testsThen }, results);
          });
          reports.push({ ...report, newFailures: report.newFailures ?? [] });
          for (const [at, finding] of [...own, ...alsoFailed].entries())
            checksOf.get(finding)?.push(...(report.checks?.slice(at, at + 1) ?? []));
          if (report.stopped) break;
        }
      });
      const joined = joinReports(reports as [Report, ...Report[]]);
      const checks = [...checksOf].flatMap(([finding, all]) => overAllOrders(all, 1 + othersOf(finding).length) ?? []);
      const report = { ...joined, checks, newFailures: withoutRepeats(joined.newFailures ?? [], checks) };
      publish({ ...report, suite: undefined }, options);
      process.exitCode = report.stopped === 'interrupted' ? EXIT.interrupted : Number(!allGone(report));
    });
}
