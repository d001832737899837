import type { SuiteError } from '../protocol/events.cjs';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { maskSecrets } from '../text/secrets.js';
import { CRASH_OUTSIDE_TESTS, crash, HANG } from './failure-message.js';
import type { Execution, Run, RunRecord } from './run.js';

/** Something that failed in a run. */
export type Failure = {
  file: string;
  name: string[];
  message: string;
  lane: string;
  at: number;
  /** The process ended outside any test. Where it does so can shift with what ran before. */
  crashed?: boolean;
  /** An uncaught error or an unhandled rejection, which the runner pinned on the test that was running. */
  stray?: boolean;
  /** The same stray error counts as this failure wherever it lands, except in the failures of these keys. */
  countsInAnyTestExcept?: string[];
} & ({ kind: 'test'; test: TestInfo } | { kind: SuiteError['kind'] });

export type TestFailure = Extract<Failure, { kind: 'test' }>;

export const isStray = ({ stray, kind, crashed }: Failure): boolean => stray || (kind === 'unhandled' && !crashed);

/** The same for the same test, hook or file in every run. */
export function failureKey(failure: Failure): string {
  if (failure.crashed) return 'crash';
  return failure.kind === 'test' ? testKey(failure.test) : `${failure.kind} ${testKey(failure)}`;
}

function cutOff({ exit }: Pick<Run, 'exit'>): string {
  return exit.timedOut ? HANG : crash('it exited or was killed');
}

export function messageOf({ status, failure = '' }: Execution, run: Pick<Run, 'exit'>): string | undefined {
  if (status === 'unfinished') return cutOff(run);
  return status === 'failed' ? maskSecrets(failure) : undefined;
}

/** Each test, hook and file that failed, once, in order. */
export function failuresOf(run: Pick<RunRecord, 'tests' | 'errors' | 'exit'>): Failure[] {
  const tests = run.tests.flatMap((execution): Failure[] => {
    const { test, lane, at, stray } = execution;
    const message = messageOf(execution, run);
    return message === undefined
      ? []
      : [{ kind: 'test', test, file: test.file, name: test.name, message, lane, at, stray }];
  });
  // Runners also blame the file for a worker that died, but the test that was running is the better answer.
  const died = new Set(run.tests.filter(({ status }) => status === 'unfinished').map(({ test }) => test.file));
  const errors = run.errors
    .filter(({ file }) => !died.has(file))
    .map(({ failure, ...error }): Failure => ({ ...error, message: maskSecrets(failure) }));
  const seen = new Set<string>();
  return [...tests, ...errors]
    .sort((left, right) => left.at - right.at)
    .filter((failure) => !seen.has(failureKey(failure)) && seen.add(failureKey(failure)));
}

export const unhandledIn = (run: RunRecord): Failure[] => failuresOf(run).filter(({ kind }) => kind === 'unhandled');

/** Shells and package managers pass on a child's fatal signal as 128 plus its number. */
const FIRST_SIGNAL_CODE = 129;
const HIGHEST_EXIT_CODE = 255;

/**
 * The end of a process outside any test, as by a full heap or `process.exit(1)` in a hook. `workLeft`: the run has not
 * done all that it was to do, which tells this from a red status for another reason, such as a coverage threshold.
 */
export function crashOf(run: RunRecord, workLeft: boolean): Failure | undefined {
  const { exit } = run;
  // A worker can die while the others go on.
  const lost = run.loads.find(({ open }) => open);
  const inLane = ({ lane }: { lane: string }): boolean => !lost || lane === lost.lane;
  const [tests, loads] = [run.tests.filter(inLane), run.loads.filter(inLane)];
  // Mocha exits with the number of its failures.
  const countsFailures = exit.code === Math.min(failuresOf(run).length, HIGHEST_EXIT_CODE);
  const wasKilled = exit.signal !== undefined || ((exit.code ?? 0) >= FIRST_SIGNAL_CODE && !countsFailures);
  const isExplained = exit.timedOut || run.tests.some(({ status }) => status === 'unfinished');
  if (isExplained || exit.code === 0 || !(wasKilled || lost || (workLeft && failuresOf(run).length === 0)))
    return undefined;
  const [test, load] = [tests.at(-1), loads.at(-1)];
  const common = { name: [], message: CRASH_OUTSIDE_TESTS, crashed: true };
  if (load && (!test || load.at >= (test.endedAt ?? test.at)) && load.file !== test?.test.file)
    return { ...common, file: load.file, lane: load.lane, at: load.at, kind: 'load' };
  return test && { ...common, kind: 'unhandled', file: test.test.file, lane: test.lane, at: test.endedAt ?? test.at };
}

/** The declared tests that never started, and are not skipped. */
export function testsLeft({ declared, tests }: RunRecord): TestInfo[] {
  const started = new Set(tests.map(({ test }) => testKey(test)));
  return declared.filter((test) => !test.skipped && !started.has(testKey(test)));
}

/** All that went wrong in a run of the suite. */
export function failuresAndCrashOf(run: RunRecord): Failure[] {
  const lastFile = run.loads.at(-1)?.file;
  const stoppedLoading =
    lastFile !== undefined &&
    run.tests.length > 0 &&
    (run.loads.at(-1)?.at ?? 0) > (run.tests.at(-1)?.at ?? 0) &&
    !run.declared.some(({ file }) => file === lastFile);
  return failuresOf(run).concat(crashOf(run, stoppedLoading || testsLeft(run).length > 0) ?? []);
}
