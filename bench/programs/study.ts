import { runSearch } from '../../src/cli/search-run.js';
import { failuresOf } from '../../src/model/failure.js';
import { openProject } from '../../src/project/open-project.js';
import { offerWarmProcesses } from '../../src/workflows/bisect.js';
import { studyOf } from '../../src/workflows/diagnose/findings.js';
import { endingOf } from '../../src/workflows/diagnose/target.js';
import { VictimLab } from '../../src/workflows/diagnose/victim-lab.js';
import { runSuite } from '../../src/workflows/run-suite.js';
import type { Study } from '../../src/workflows/tools.js';
import { dialects, type RunnerName } from '../suites/dialects.js';

/** Makes mtbisect's first run in the working directory, then hands over its means of probing. */
export async function afterFirstRun(runner: RunnerName, use: (study: Study) => Promise<void>): Promise<void> {
  const { seed } = dialects[runner];
  const open = await openProject({ cwd: process.cwd(), patterns: [], runner, args: [], loadPath: [] });
  await runSearch(open, { seed, jobs: 1, explain: false, fresh: true }, 'bench', async (tools) => {
    const study = studyOf(tools, await runSuite(tools, { mode: 'suite', files: [], steps: [], seed }), seed);
    offerWarmProcesses(study);
    await use(study);
  });
}

/** The lab for the test that failed in the first run. */
export async function labOf(study: Study): Promise<VictimLab> {
  const [failure] = failuresOf(study.history.run);
  if (!failure) throw new Error('No test failed.');
  const { victim, ending } = await endingOf(failure, study);
  return new VictimLab(study, victim, ending, { quick: true, loose: false });
}
