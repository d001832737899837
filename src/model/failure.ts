import type { SuiteError } from '../protocol/events.cjs';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { maskSecrets } from '../text/secrets.js';
import { crash, HANG } from './failure-message.js';
import type { Execution, Run, SuiteRun } from './run.js';

/** Something that failed in a run. */
export type Failure = {
  file: string;
  name: string[];
  message: string;
  lane: string;
  at: number;
} & ({ kind: 'test'; test: TestInfo } | { kind: SuiteError['kind'] });

/** The same for the same test, hook or file in every run. */
export function failureKey(failure: Failure): string {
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
export function failuresOf(run: SuiteRun): Failure[] {
  const tests = run.tests.flatMap((execution): Failure[] => {
    const { test, lane, at } = execution;
    const message = messageOf(execution, run);
    return message === undefined ? [] : [{ kind: 'test', test, file: test.file, name: test.name, message, lane, at }];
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
