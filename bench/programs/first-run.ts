// Prints the seconds that mtbisect's first run takes, with its recording and its fingerprints.
import type { RunnerName } from '../suites/dialects.js';
import { afterFirstRun } from './after-first-run.js';

await afterFirstRun(process.argv[2] as RunnerName, async (_tools, { history: { run } }) => {
  console.log((run.endedAt - run.startedAt) / 1000);
});
