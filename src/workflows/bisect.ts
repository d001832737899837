import { failuresOf } from '../model/failure.js';
import type { Finding, Results } from '../model/finding.js';
import { RunHistory } from '../model/run-history.js';
import type { OpenProject } from '../project/open-project.js';
import { diagnose, type Focus } from './diagnose.js';
import { placeOf } from './findings/culprits.js';
import { bareFinding } from './findings/findings.js';
import { notesOnNeverRan } from './findings/never-ran.js';
import { failingRunOf } from './lab/failing-run.js';
import type { Tools } from './lab/tools.js';
import { againIfMisled } from './lab/warm-trust.js';
import { type Recipe, reproduce, reproduceInOwnFile } from './reproduce/reproduce.js';
import { doesNotLoad } from './reproduce/run-suite.js';

/** The tests of the victim's own file are not the run that failed, so only a polluter among them is an answer. */
class NeedsWholeSuite extends Error {}

const ONLY_POLLUTERS: Focus = {
  covers: () => true,
  onTriage({ alone }) {
    if (alone !== 'passes') throw new NeedsWholeSuite();
  },
  async choose(run, failure, investigate) {
    const investigation = await investigate(run, failure);
    if (investigation.diagnosis.verdict !== 'polluted') throw new NeedsWholeSuite();
    return investigation;
  },
};

async function bisectOne(tools: Tools, recipe: Recipe, results: Results): Promise<void> {
  const inOwnFile = await reproduceInOwnFile(tools, recipe);
  const reproduced = inOwnFile ?? (await reproduce(tools, recipe));
  const { run, request, seed, failures, failuresAlone, notFailed, notes } = reproduced;
  const { tests = 0, failed = 0 } = results.suite ?? {};
  results.suite = {
    tests: tests + run.tests.filter(({ status }) => status !== 'skipped').length,
    failed: failed + failures.length,
  };
  results.seed = seed;
  const { seedText } = recipe.request;
  if (seedText?.match(/^0\d/)) results.notes.push({ code: 'leading-zero', seedText });
  results.notes.push(...notes, ...notesOnNeverRan(tools.open, run, request), ...(recipe.notes?.() ?? []));
  for (const { test, note } of notFailed)
    results.findings.push(bareFinding('not-reproduced', placeOf(tools.open, test), '', [note]));
  if (failures.length + failuresAlone.length > 0) {
    const failingRun = failingRunOf(tools, new RunHistory(run), seed);
    // When nothing loads, one missing package is the likely cause, and one file tells as much as all.
    const nothingLoads = run.tests.length === 0 && failures.every(({ kind }) => kind === 'load');
    const victims = nothingLoads ? failures.slice(0, 1) : [...failures, ...failuresAlone];
    const suiteRequest = request.mode === 'suite' ? request : undefined;
    const { diagnosed, stopped } = await diagnose(
      tools,
      { ...failingRun, suiteRequest, isPart: Boolean(inOwnFile) || request.stopAfter !== undefined },
      victims,
      inOwnFile && ONLY_POLLUTERS,
    );
    results.findings.push(...diagnosed.map(({ finding }) => finding));
    if (stopped) throw stopped;
  } else if (run.exit.code !== 0 && failuresOf(run).length === 0) {
    results.suite.commandFailed = true;
    results.notes.push({ code: 'command-failed-without-failure' });
  }
}

/** The main job: brings back each failing run, and diagnoses its failures. */
export async function bisect(tools: Tools, recipes: Recipe[], results: Results): Promise<void> {
  for (const recipe of recipes) {
    const { suite, findings, notes } = results;
    const work = (ownFiles: string[] | undefined): Promise<void> =>
      againIfMisled(tools, () => {
        Object.assign(results, { suite, findings: [...findings], notes: [...notes] });
        return bisectOne(tools, { ...recipe, ownFiles }, results);
      });
    await work(recipe.ownFiles).catch((error: unknown) => {
      if (error instanceof NeedsWholeSuite) return work(undefined);
      throw error;
    });
  }
  if (!results.suite?.failed && results.findings.every(({ verdict }) => verdict === 'not-reproduced')) {
    const hasSeed = recipes.some(({ request }) => request.seed !== undefined);
    results.notes.push(
      { code: 'try-other-orders', hasSeed },
      { code: 'differences-from-ci' },
      { code: 'how-to-match-ci' },
    );
  }
  // Several files get a report first, which lists them.
  if (results.findings.length === 1) requireLoading(tools.open, results.findings);
}

/** Where nothing fails but files that do not load, the likely cause is how the tests were started. */
export function requireLoading(open: OpenProject, findings: Pick<Finding, 'verdict' | 'victim' | 'failure'>[]): void {
  const [first] = findings;
  if (first && findings.every(({ victim, verdict }) => victim.kind === 'load' && verdict === 'fails-alone'))
    throw doesNotLoad(open, first.victim.file, first.failure);
}
