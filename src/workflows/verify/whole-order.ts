import { existsSync } from 'node:fs';
import path from 'node:path';
import type { FailingOrder } from '../../model/failing-order.js';
import { type Failure, failureKey } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { parseSpec } from '../../model/test-spec.js';
import type { JobRequest } from '../../probe/launcher.js';
import { projectPath } from '../../project/open-project.js';
import { markOf } from '../findings/failing-order.js';
import type { Tools } from '../lab/tools.js';
import { runSuite } from '../reproduce/run-suite.js';

/** The order's own request; then, if the runner has chosen another order of the files since, the old one. */
export async function runOrder(tools: Tools, order: FailingOrder): Promise<RunRecord> {
  const { open } = tools;
  const { seed, seedText, unsharded, tests } = order;
  const local = (file: string): string => projectPath(open, file);
  const present = (files: string[]): string[] =>
    files.map(local).filter((file) => existsSync(path.join(open.project.root, file)));
  const loaded = present(order.loaded);
  tools.progress.show({ type: 'phase', code: 'whole-order' });
  if (tests) {
    const steps = tests.map(parseSpec).map((step) => ({ ...step, file: local(step.file) }));
    return runSuite(tools, {
      mode: 'plan',
      files: loaded,
      steps: steps.filter(({ file }) => loaded.includes(file)),
      seed,
    });
  }
  const request: JobRequest = { mode: 'suite', files: present(order.named), steps: [], seed, seedText, unsharded };
  const run = await runSuite(tools, request);
  const now = new RunHistory(run).files;
  const isAsBefore =
    now.filter((file) => loaded.includes(file)).join() === loaded.filter((file) => now.includes(file)).join();
  if (isAsBefore || !open.adapter.fileOrders) return run;
  return runSuite(tools, { ...request, files: [...new Set([...loaded, ...now])], keepFileOrder: true });
}

/**
 * Whether something that fails now, and is no victim of the report, did not fail when the report was made.
 * `isWhole`: a report that keeps no outcomes has a finding for every failure.
 */
export function isNewFailure(failure: Failure, { failed, passed }: FailingOrder, isWhole: boolean): boolean {
  const mark = markOf(failureKey(failure));
  if (failed === undefined) return isWhole;
  // A file or a hook that fails takes tests with it.
  return passed !== undefined && failure.kind === 'test' ? passed.includes(mark) : !failed.includes(mark);
}
