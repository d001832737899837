import type { RunnerCache, SuiteError, TestStatus, VariableChange } from '../protocol/events.cjs';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { SeenChange } from './leak.js';
import type { ServerUse, ServiceUse } from './server-use.js';

export interface Moment {
  lane: string;
  at: number;
}

export interface Execution extends Moment {
  test: TestInfo;
  /** `unfinished`: its process ended, or was ended, while it ran. */
  status: TestStatus | 'unfinished';
  endedAt?: number;
  failure?: string;
  /** The failure is an uncaught error or an unhandled rejection. */
  stray?: boolean;
  /** The labels of the states that it left changed. */
  changed?: string[];
  uses?: ServerUse[];
}

/** An error of ours that the work went on after. */
export interface Problem {
  during: string;
  message: string;
}

/** What the inspection of a stretch sent. */
export interface Inspected {
  survey: string[];
  changes: SeenChange[];
  undone: string[];
  wrote: { id: string; file: string; line: number }[];
  /** Undefined unless the inspection came to its end. */
  bounds?: string[];
}

export interface Load extends Moment {
  file: string;
  /** The process ended before it was done with the file. */
  open?: boolean;
  /** See the event. */
  brings?: string[];
  /** As the agent sent them. The sandbox puts `redirects` in their place. */
  variables?: VariableChange[];
  /** The variables with which it chose a folder or a server. */
  redirects?: string[];
}

/** What the agents of one launch said. */
export interface Observations {
  ready: boolean;
  seed?: number;
  declared: (TestInfo & { skipped?: boolean })[];
  cache?: RunnerCache;
  /** The test files that ran in a browser, where no agent is. */
  inBrowser?: string[];
  loads: Load[];
  /** A module that came from the user's project, though the run was in a copy. */
  fromOriginal?: string;
  /** In the order of their start. */
  tests: Execution[];
  errors: (Moment & SuiteError & { uses?: ServerUse[] })[];
  /** Each table and key that was written to. */
  writes?: ServerUse[];
  /** The URLs of the databases that got a statement which may write to more than it names. */
  unnamedWrites?: string[];
  /** We ended a process of it, before that reached a database which the suite does not use. */
  wasKeptAway?: boolean;
  services?: ServiceUse[];
  inspected: Inspected;
  problems: Problem[];
}

export interface Exit {
  code: number | null;
  signal?: string;
  timedOut?: boolean;
}

/** One launch of the runner. */
export interface Run extends Observations {
  exit: Exit;
  /** It ran in a process that was booted before. */
  warm?: boolean;
  /** No agent was in it, so nothing is known of it but its exit status. */
  withoutAgent?: boolean;
  /** It is a first run, and ran in a fork of a warm process. */
  forked?: boolean;
  /** Paths are below the top of the sandbox. `endangered`: it has removed or overwritten these, and the suite has not. */
  files?: { touched: string[]; endangered: string[] };
  startedAt: number;
  endedAt: number;
  /** The end of what the runner printed. It is for people; no outcome is read from it. */
  output: string;
}

/** What is judged and journalled of a run. It lacks the runner's output, which may show the environment. */
export interface RunRecord extends Omit<Run, 'output' | 'inspected' | 'problems' | 'files'> {
  endangered?: string[];
  /** For a printed command: the lines of files that its output names, as `cart.test.js:18`. */
  placesPrinted?: string[];
  inspected?: Inspected;
}

/** The files that failed to load. */
export const unloadedIn = ({ errors }: Pick<Run, 'errors'>): string[] =>
  errors.flatMap(({ kind, file }) => (kind === 'load' && file ? file : []));

/** The keys of the tests that passed. */
export const passesOf = ({ tests }: RunRecord): Set<string> =>
  new Set(tests.flatMap(({ test, status }) => (status === 'passed' ? testKey(test) : [])));
