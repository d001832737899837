import { startsByPath } from '../ecosystems/own-command.js';
import type { FailingOrder } from '../model/failing-order.js';
import type { Results } from '../model/finding.js';
import type { FixAdvice } from '../runners/fix-advice.js';
import { reportedFix, reportedPatch } from './fixes.js';
import { reportedLeak } from './leaks.js';
import { noteText } from './notes.js';
import type { Report } from './report.js';
import { REPORT_VERSION } from './report-version.js';

/** What the report says besides the results. */
type Circumstances = Pick<Report, 'runner' | 'cost' | 'stopped' | 'context'> & {
  /** What ran before the tests, as it is to be pasted. */
  steps?: string[];
};

export function buildReport(
  { seed, findings, notes, suite, hunt, checks, newFailures, patch }: Results,
  { runner, cost, stopped, context, steps = [] }: Circumstances,
  advice?: FixAdvice,
): Report {
  const needsInstalling = findings.some(({ reproduce, smallest }) => startsByPath((reproduce ?? smallest)?.command));
  return {
    version: REPORT_VERSION,
    runner,
    seed: seed ?? null,
    failingOrders: distinctOrders(
      findings.flatMap(({ failingOrder = [], otherFailingOrders = [] }) => [failingOrder, otherFailingOrders].flat()),
    ),
    checks,
    newFailures,
    findings: findings.map(({ failingOrder, otherFailingOrders, ...finding }) => ({
      ...finding,
      leaks: finding.leaks.map((leak) => reportedLeak(leak, finding.verdict, advice)),
      reproduce: finding.reproduce && {
        command: finding.reproduce.command,
        native: finding.reproduce.native,
        steps: steps.length > 0 ? steps : undefined,
        variables: finding.reproduce.variables?.length ? finding.reproduce.variables : undefined,
      },
      failingOrder: failingOrder?.id,
      otherFailingOrders: otherFailingOrders?.map(({ id }) => id),
      fix: finding.fix && reportedFix(finding.fix),
      notes: finding.notes.map(noteText),
    })),
    patch: patch && reportedPatch(patch),
    cost,
    notes: [...notes.map(noteText), ...(needsInstalling ? [noteText({ code: 'not-installed' })] : [])],
    context,
    suite,
    hunt,
    stopped,
  };
}

export function distinctOrders(orders: FailingOrder[]): FailingOrder[] | undefined {
  return orders.length > 0 ? [...new Map(orders.map((order) => [order.id, order])).values()] : undefined;
}
