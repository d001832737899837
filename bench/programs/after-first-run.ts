import { runSearch } from '../../src/cli/search-run.js';
import { failuresOf } from '../../src/model/failure.js';
import { RunHistory } from '../../src/model/run-history.js';
import { openProject } from '../../src/project/open-project.js';
import { FIRST_METHOD } from '../../src/search/fallbacks.js';
import type { Lab } from '../../src/search/lab.js';
import type { Experiment } from '../../src/workflows/lab/experiment.js';
import type { FailingRun } from '../../src/workflows/lab/failing-run.js';
import { failingRunOf } from '../../src/workflows/lab/failing-run.js';
import { serialLab } from '../../src/workflows/lab/serial-lab.js';
import type { Tools } from '../../src/workflows/lab/tools.js';
import { runSuite } from '../../src/workflows/reproduce/run-suite.js';
import { targetOf } from '../../src/workflows/triage/target.js';
import { dialects, type RunnerName } from '../suites/dialects.js';

/** Makes mtbisect's first run in the working directory, then hands over its means of probing. */
export async function afterFirstRun(
  runner: RunnerName,
  use: (tools: Tools, run: FailingRun) => Promise<void>,
): Promise<void> {
  const { seed } = dialects[runner];
  const open = await openProject({ cwd: process.cwd(), patterns: [], runner, args: [], loadPath: [] });
  await runSearch(open, { seed, jobs: 1, explain: false, fresh: true }, 'bench', async (tools) => {
    const history = new RunHistory(await runSuite(tools, { mode: 'suite', files: [], steps: [], seed }));
    const run = failingRunOf(tools, history, seed);
    await use(tools, run);
  });
}

/** The lab for the test that failed in the first run. */
export async function labOf(tools: Tools, run: FailingRun): Promise<Pick<Experiment, 'victim' | 'end'> & { lab: Lab }> {
  const [failure] = failuresOf(run.history.run);
  if (!failure) throw new Error('No test failed.');
  const target = await targetOf(run, failure);
  return { ...target, lab: serialLab(tools, { run, ...target, method: FIRST_METHOD }) };
}
