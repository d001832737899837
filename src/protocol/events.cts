// What the agent reports, one line at a time, so that a crash keeps all that came before it.
import type { Change, TestId, TestInfo } from './job.cjs';
import type { Query, ServiceAddress } from './servers.cjs';

export type TestStatus = 'passed' | 'failed' | 'skipped';

/** A failure outside any test. A per-test hook that fails is a failure of its test. */
export interface SuiteError {
  /** `load`: a test file; `hook`: a before-all or after-all hook; `unhandled`: a stray rejection or exception. */
  kind: 'load' | 'hook' | 'unhandled';
  file: string;
  /** For a hook: the titles of its group, then `before all` or `after all`. Otherwise empty. */
  name: string[];
  failure: string;
}

/** What a runner that orders files by the results of the user's last run makes of those. */
export interface RunnerCache {
  /** The files that failed then. */
  failed: string[];
  /** The order of files with all the results, with none, and with only their timings. */
  cached: string[];
  uncached: string[];
  timed: string[];
}

/** A variable of the environment, or `cwd` for the working directory. Its values never reach the journal. */
export interface VariableChange {
  name: string;
  before?: string;
  after?: string;
}

export type EventBody =
  /** The runner has read its configuration. `seed` is the one that it shuffles with, if it shuffles. */
  | { type: 'ready'; seed?: number }
  | { type: 'cache'; cache: RunnerCache }
  /** These test files run in a browser, so nothing more will be heard of them. */
  | { type: 'in-browser'; files: string[] }
  /**
   * A test file starts to load. With `open`, its lane will send `close` unless its process dies. `brings` are the
   * files that the runner loads for its sake, the outermost first, and that a plan may also list by themselves.
   */
  | { type: 'load'; file: string; open?: boolean; brings?: string[] }
  /** What the last load of this lane has set. */
  | { type: 'loaded'; variables: VariableChange[] }
  /** This module, by its absolute path, came from the user's project, though the job runs in a copy. */
  | { type: 'from-original'; file: string }
  /** The lane is done with the file that it loaded last. */
  | { type: 'close' }
  | { type: 'declare'; test: TestInfo; skipped?: boolean }
  /** Sent before the per-test hooks. A step that is `hooksOnly` sends neither this nor `end`. */
  | { type: 'start'; test: TestInfo }
  /** Sent after the per-test hooks. `failure` is the message, without a stack. `stray`: it is an uncaught error or an unhandled rejection, which any test may have caused. */
  | { type: 'end'; test: TestId; status: TestStatus; failure?: string; stray?: boolean }
  | ({ type: 'error' } & SuiteError)
  /** The labels of the states that this test left changed. Never their values. */
  | { type: 'changed'; test: TestId; states: string[] }
  | { type: 'survey'; items: string[] }
  /** The changes of a stretch, the nearest to the project first. Many may come in several events. */
  | { type: 'state'; entries: Change[] }
  /** The slots that had changed, and that were read back with their first value. */
  | { type: 'undone'; ids: string[] }
  /** The task is done. `bounds` has the words for each bound that kept it from seeing all: `500,000 objects`. */
  | { type: 'inspected'; bounds: string[] }
  | { type: 'wrote'; id: string; file: string; line: number }
  | ({ type: 'query' } & Query)
  /** The server has refused the last statement of this connection. Sent where the agent can tell. */
  | { type: 'refused'; connection: string }
  /** The test that started last, or with `inHook` code outside the tests, has reached a service that is not watched. */
  | { type: 'service'; address: ServiceAddress; inHook?: boolean }
  /** An error of the agent's own that it kept from the tests. `during` says what it was doing. `--verbose` shows it. */
  | { type: 'problem'; during: string; message: string }
  /** The process has seen the request to interrupt its tests: see stopping.cts. */
  | { type: 'interrupted' }
  /** From a warm process: this job is over. */
  | { type: 'exit'; code: number | null; signal?: string };

export type AgentEvent = EventBody & {
  /** The same for all tests that share memory, and only for them: a process, or one isolated file. It starts with the id of the process. */
  lane: string;
  /** Milliseconds since the epoch, from a clock that tests cannot fake. */
  at: number;
};
