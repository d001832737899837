import { Matcher } from '../../ci-input/match.js';
import type { CiRun, Mention } from '../../model/ci-run.js';
import { failuresOf } from '../../model/failure.js';
import type { SuiteRun } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { OpenProject } from '../../project/open-project.js';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_OF_A_CI_ORDER } from '../../search/policy.js';
import type { Recipe } from '../reproduce.js';
import { goneNote, locator } from './local-names.js';

export type Seeding = Pick<JobRequest, 'seed' | 'seedText'>;

/** Most reporters name a failing test twice: as it runs, and in their summary. */
export function distinct(mentions: Mention[]): Mention[] {
  const keyOf = ({ file, texts }: Mention): string => `${file} ${texts[0]?.replace(/[\s>›#]+/g, '')}`;
  return [
    ...new Map(mentions.filter(({ doubtful }) => !doubtful).map((mention) => [keyOf(mention), mention])).values(),
  ];
}

/** The seed comes first, as it is the runner's own way back. The printed order is forced if that does not do. */
export function fromCiRun(ci: CiRun, open: OpenProject, { seed, seedText }: Seeding): Recipe {
  if (seed === undefined && ci.order.length === 0) {
    throw new UsageError(
      'The log shows neither a seed nor the order of the tests.',
      'Add --seed if you know it. For the next time, use a reporter that lists each test, or run CI under `mtbisect record`.',
    );
  }
  const matcherFor = ({ declared }: SuiteRun): Matcher =>
    new Matcher(
      declared.filter(({ skipped }) => !skipped),
      locator(open),
    );
  let gone: Mention[] = [];
  return {
    request: { mode: 'suite', files: open.project.files, steps: [], seed, seedText },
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
    instead(run, reproduced): JobRequest | undefined {
      const { tests } = matcherFor(run).inOrder(ci.order);
      const history = new RunHistory(run);
      const ranks = new Map([...new Set(tests.map(({ file }) => file))].map((file, rank) => [file, rank]));
      // Workers print in turns, but each file ran in one piece.
      const steps = history.loadsFirst
        ? tests
        : [...tests].sort((left, right) => (ranks.get(left.file) ?? 0) - (ranks.get(right.file) ?? 0));
      const same = steps.map(testKey).join() === run.tests.map(({ test }) => testKey(test)).join();
      if (steps.length === 0 || same || (reproduced && seed !== undefined)) return undefined;
      const helpers = history.files.filter((file) => !run.declared.some((test) => test.file === file));
      const files = history.loadsFirst
        ? history.files.filter((file) => ranks.has(file) || helpers.includes(file))
        : [...ranks.keys()];
      return { mode: 'plan', files, steps, seed: seed ?? run.seed };
    },
    notes: () =>
      goneNote(
        'test',
        gone.map(({ texts, file }) => texts[0] ?? file ?? ''),
      ),
  };
}
