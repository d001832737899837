import { failuresOf } from '../model/failure.js';
import type { Results } from '../model/finding.js';
import { isOrderDependent } from '../model/finding.js';
import { RunHistory } from '../model/run-history.js';
import { UsageError } from '../model/usage-error.js';
import { diagnoseAll } from './diagnose/diagnose.js';
import { bareFinding, placeOf } from './diagnose/findings.js';
import { allowWarmProcesses, failingRunOf } from './failing-run.js';
import type { Recipe } from './reproduce.js';
import { reproduce } from './reproduce.js';
import type { Tools } from './tools.js';

/** The main job: brings back each failing run, and diagnoses its failures. */
export async function bisect(tools: Tools, recipes: Recipe[], results: Results): Promise<void> {
  for (const recipe of recipes) {
    const { run, seed, failures, notFailed, notes } = await reproduce(tools, recipe);
    const { tests = 0, failed = 0 } = results.suite ?? {};
    results.suite = {
      tests: tests + run.tests.filter(({ status }) => status !== 'skipped').length,
      failed: failed + failures.length,
    };
    results.seed = seed;
    const { seedText } = recipe.request;
    if (seedText?.match(/^0\d/)) results.notes.push({ code: 'leading-zero', seedText });
    results.notes.push(...notes, ...(recipe.notes?.() ?? []));
    for (const { test, note } of notFailed)
      results.findings.push(bareFinding('not-reproduced', placeOf(tools.open, test), '', [note]));
    if (failures.length > 0) {
      const failingRun = failingRunOf(new RunHistory(run), seed, tools.settings.timeout);
      allowWarmProcesses(tools, failingRun);
      // When nothing loads, one missing package is the likely cause, and one file tells as much as all.
      const nothingLoads = run.tests.length === 0 && failures.every(({ kind }) => kind === 'load');
      await diagnoseAll(tools, failingRun, nothingLoads ? failures.slice(0, 1) : failures, results.findings);
    } else if (run.exit.code !== 0 && failuresOf(run).length === 0) {
      results.notes.push({ code: 'command-failed-without-failure' });
    }
  }
  if (!results.suite?.failed) results.notes.push({ code: 'differences-from-ci' }, { code: 'how-to-match-ci' });

  const [first] = results.findings;
  if (first && results.findings.every((finding) => finding.victim.kind === 'load' && !isOrderDependent(finding))) {
    throw new UsageError(`${first.victim.file} does not load.`, 'Mend that file, or leave it out.', first.failure);
  }
}
