import type { Job } from '../../../../src/protocol/job.cjs';
import { Session } from '../../core/session.cjs';
import { type FileTask, statusOf, testsOf, titlesOf } from './internals.cjs';

/** The tests of `--typecheck` are judged by the compiler and reach no worker, so they are reported when it is done. */
export function reportTypeTests(files: FileTask[], job: Job): void {
  for (const file of files.filter(({ meta }) => meta?.typecheck)) {
    const session = new Session({ ...job, inspect: undefined });
    session.loading(file.filepath);
    const chosen = session.declare(
      testsOf(file).map((test) => ({
        node: test,
        project: file.projectName || undefined,
        file: session.relative(file.filepath),
        name: titlesOf(test),
        line: test.location?.line,
        skipped: statusOf(test) === 'skipped',
      })),
    );
    for (const { node, test, skipped } of chosen) {
      if (skipped) continue;
      session.start(test);
      session.end(test, statusOf(node), node.result?.errors?.[0]);
    }
  }
}
