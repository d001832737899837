// From what CI left to the runs that should bring its failure back.

import { realpathSync } from 'node:fs';
import path from 'node:path';
import { locate } from '../../ci-input/locate.js';
import { Matcher } from '../../ci-input/match.js';
import type { Source } from '../../ci-input/read-source.js';
import type { Recording } from '../../ci-input/recording.js';
import type { CiRun, Mention } from '../../model/ci-run.js';
import { failuresOf } from '../../model/failure.js';
import type { Note, SourceSummary } from '../../model/note.js';
import type { SuiteRun } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { OpenProject } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_OF_A_CI_ORDER } from '../../search/policy.js';
import { relativePath } from '../../system/paths.js';
import type { Recipe } from '../reproduce.js';

export type Seeding = Pick<JobRequest, 'seed' | 'seedText'>;

type Contents = Pick<CiRun, 'runner' | 'seed' | 'files'> & { failed: number; order: number };

function ofRecording({ runner, seed, lanes }: Recording): Contents {
  const tests = lanes.flatMap((lane) => lane.tests);
  const files = [...new Set(lanes.flatMap(filesOf))];
  return {
    runner: runner.name,
    seed: seed ?? undefined,
    files,
    failed: tests.filter((test) => test.failed).length,
    order: tests.length,
  };
}

function ofCiRun(run: CiRun): Contents {
  const order = run.order.filter(({ texts, doubtful }) => texts.length > 0 && !doubtful).length;
  return { ...run, failed: distinct(run.failed).length, order };
}

/** The runner, seed and files that a source names. */
export function summarise(source: Source): { summary: SourceSummary; files: string[] } {
  const { runner, seed, files, failed, order } =
    source.kind === 'recording' ? ofRecording(source.recording) : ofCiRun(source.run);
  return { files, summary: { kind: source.kind, runner, seed, files: files.length, failed, ordered: order } };
}

/** Most reporters name a failing test twice: as it runs, and in their summary. */
function distinct(mentions: Mention[]): Mention[] {
  const keyOf = ({ file, texts }: Mention): string => `${file} ${texts[0]?.replace(/[\s>›#]+/g, '')}`;
  return [
    ...new Map(mentions.filter(({ doubtful }) => !doubtful).map((mention) => [keyOf(mention), mention])).values(),
  ];
}

function filesOf({ files, tests }: Recording['lanes'][number]): string[] {
  return [...new Set([...files, ...tests.map(({ file }) => file)])];
}

export function goneNote(what: 'file' | 'test', names: string[]): Note[] {
  return names.length > 0 ? [{ code: 'not-in-checkout', what, names }] : [];
}

/** Maps the other machine's paths to paths in the project. */
function locator({ project, options, runner }: OpenProject): (foreign: string) => string | undefined {
  const cwd = realpathSync(options.cwd);
  const known = new Map<string, string | undefined>();
  return (foreign) => {
    if (!known.has(foreign)) {
      const fromCwd = cwd === project.root ? undefined : locate(foreign, cwd, [], runner.vetsFiles);
      known.set(
        foreign,
        fromCwd
          ? relativePath(project.root, path.join(cwd, fromCwd))
          : locate(foreign, project.root, project.files, runner.vetsFiles),
      );
    }
    return known.get(foreign);
  };
}

/** The seed comes first, as it is the runner's own way back. The printed order is forced if that does not do. */
function fromCiRun(ci: CiRun, open: OpenProject, { seed, seedText }: Seeding): Recipe {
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

/** Each lane that had a failure is run as it was; failing that, after all the lanes that ended before it. */
function fromRecording({ lanes }: Recording, open: OpenProject, seed: number | undefined): Recipe[] {
  const fileOf = locator(open);
  const here = lanes.map((lane) => ({
    failed: lane.failed,
    files: filesOf(lane).flatMap((file) => fileOf(file) ?? []),
    tests: lane.tests.flatMap(({ file, name, nth, project, index, line, failed }) => {
      const local = fileOf(file);
      return local
        ? {
            step: { file: local, name, nth, project, index: index ?? undefined, line: line ?? undefined } as TestInfo,
            failed,
          }
        : [];
    }),
  }));
  const requestOf = (chosen: typeof here): JobRequest => ({
    mode: 'plan',
    files: [...new Set(chosen.flatMap(({ files }) => files))],
    steps: chosen.flatMap(({ tests }) => tests.map(({ step }) => step)),
    seed,
  });
  const failing = here.filter(({ failed, files }) => failed && files.length > 0);
  if (failing.length === 0) {
    const cause = lanes.some(({ failed }) => failed)
      ? 'The files that failed in the recording are not in this checkout.'
      : 'Nothing failed in the recording.';
    throw new UsageError(cause, 'Give the recording of a run that failed, from the folder in which it was made.');
  }
  return failing.map((lane) => {
    let gone: TestInfo[] = [];
    const upToLane = here.slice(0, here.indexOf(lane) + 1);
    return {
      request: requestOf([lane]),
      tries: TRIES_OF_A_CI_ORDER,
      victims(run) {
        const present = new Set([...run.declared, ...run.tests.map(({ test }) => test)].map(testKey));
        gone = lane.tests.map(({ step }) => step).filter((step) => !present.has(testKey(step)));
        const victims = lane.tests.filter(({ step, failed }) => failed && !gone.includes(step)).map(({ step }) => step);
        return victims.length > 0 ? victims : undefined;
      },
      instead: (_run, reproduced) => (reproduced || upToLane.length === 1 ? undefined : requestOf(upToLane)),
      notes: () =>
        goneNote(
          'test',
          gone.map(({ name }) => name.join(' › ')),
        ),
    };
  });
}

export function recipesFrom(source: Source, open: OpenProject, seeding: Seeding): Recipe[] {
  return source.kind === 'recording'
    ? fromRecording(source.recording, open, seeding.seed)
    : [fromCiRun(source.run, open, seeding)];
}
