import { Matcher } from '../../ci-input/match.js';
import type { CiRun, Mention } from '../../model/ci-run.js';
import { failuresOf } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { OpenProject } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_OF_A_CI_ORDER } from '../../search/policy.js';
import type { Recipe } from '../reproduce/reproduce.js';
import { goneNote, locator } from './local-names.js';

export type Seeding = Pick<JobRequest, 'seed' | 'seedText'>;

/** Most reporters name a failing test twice: as it runs, and in their summary. */
export function distinct(mentions: Mention[]): Mention[] {
  const keyOf = ({ file, texts }: Mention): string => `${file} ${texts[0]?.replace(/[\s>›#]+/g, '')}`;
  return [
    ...new Map(mentions.filter(({ doubtful }) => !doubtful).map((mention) => [keyOf(mention), mention])).values(),
  ];
}

const keysOf = (tests: TestInfo[]): string => tests.map(testKey).join();

/** The tests with each file's together, in the order of these files. */
function byFile(tests: TestInfo[], files: string[]): TestInfo[] {
  const ranks = new Map(files.map((file, rank) => [file, rank]));
  return tests
    .filter(({ file }) => ranks.has(file))
    .sort((left, right) => (ranks.get(left.file) ?? 0) - (ranks.get(right.file) ?? 0));
}

/** The orders that CI may have had, where they are not that of the first run. */
function printedOrders(ci: CiRun, printed: TestInfo[], run: RunRecord, seed: number | undefined): JobRequest[] {
  const history = new RunHistory(run);
  const shown = [...new Set(printed.map(({ file }) => file))];
  const ran = run.tests.flatMap(({ test, status }) => (status === 'skipped' ? [] : test));
  // Workers print in turns, but each file ran in one piece.
  const steps = history.loadsFirst ? printed : byFile(printed, shown);
  const helpers = history.files.filter((file) => !run.declared.some((test) => test.file === file));
  const files = history.loadsFirst
    ? history.files.filter((file) => shown.includes(file) || helpers.includes(file))
    : shown;
  const asSeeded = byFile(ran, shown);
  const printedKeys = new Set(printed.map(testKey));
  const fitsSeed =
    !ci.seedMayDiffer ||
    keysOf(asSeeded.filter((test) => printedKeys.has(testKey(test)))) === keysOf(byFile(printed, shown));
  const showsOnlyFiles = ci.order.every(({ texts }) => texts.length === 0);
  const plans: JobRequest[] = [
    ...(showsOnlyFiles && seed !== undefined && !fitsSeed
      ? [{ mode: 'plan' as const, files, steps: asSeeded, seed }]
      : []),
    { mode: 'plan', files, steps, seed: fitsSeed ? (seed ?? run.seed) : undefined },
  ];
  return plans.filter((plan) => plan.steps.length > 0 && keysOf(plan.steps) !== keysOf(ran));
}

/**
 * The seed comes first, as it is the runner's own way back; without one, the default order. The printed order is
 * forced if that does not do.
 */
export function fromCiRun(ci: CiRun, open: OpenProject, { seed, seedText }: Seeding): Recipe {
  const unsharded = ci.files.length > 0 && open.project.files.length > 0;
  const request: JobRequest = { mode: 'suite', files: open.project.files, steps: [], ...(unsharded && { unsharded }) };
  const matcherFor = ({ declared }: RunRecord): Matcher =>
    new Matcher(
      declared.filter(({ skipped }) => !skipped),
      locator(open),
    );
  let gone: Mention[] = [];
  return {
    request: { ...request, seed, seedText },
    tries: TRIES_OF_A_CI_ORDER,
    victims(run) {
      const matcher = matcherFor(run);
      const failing = new Set(
        failuresOf(run).flatMap((failure) => (failure.kind === 'test' ? testKey(failure.test) : [])),
      );
      const found = ci.failed.map((mention) => (mention.texts.length > 0 ? matcher.candidates(mention) : []));
      gone = distinct([
        ...ci.failed.filter(({ texts }, at) => texts.length > 0 && found[at]?.length === 0),
        ...matcher.inOrder(ci.order).missing,
      ]);
      // Of namesakes, those that fail here are the ones meant.
      const victims = found.flatMap((tests) =>
        tests.some((test) => failing.has(testKey(test))) ? tests.filter((test) => failing.has(testKey(test))) : tests,
      );
      return victims.length > 0 ? [...new Set(victims)] : undefined;
    },
    instead(run, reproduced) {
      if (reproduced && seed !== undefined) return [];
      const { tests } = matcherFor(run).inOrder(ci.order);
      if (tests.length > 0) return printedOrders(ci, tests, run, seed);
      return ci.seedMayDiffer && seed !== undefined ? [request] : [];
    },
    notes: () =>
      goneNote(
        'test',
        gone.map(({ texts, file }) => texts[0] ?? file ?? ''),
      ),
  };
}
