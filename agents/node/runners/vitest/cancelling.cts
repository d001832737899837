import type { Job } from '../../../../src/protocol/job.cjs';
import { isCancelled, poll, surviveLostOutput } from '../../core/interruption.cjs';
import type { Vitest } from './internals.cjs';

/** Otherwise Vitest would load each remaining file, only to skip its tests. The job of a warm process changes. */
export function cancelWithTheJob(vitest: Vitest, currentJob: () => Job): void {
  surviveLostOutput(currentJob());
  const stopPolling = poll(() => {
    if (!isCancelled(currentJob())) return;
    // A second call would kill the workers.
    stopPolling();
    // This is the reason that `bail` gives.
    vitest.cancelCurrentRun('test-failure').catch(() => {});
  });
}
