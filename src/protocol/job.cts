// What the driver asks of the agent, the code that it injects into a test runner.
// A job is a JSON file; the variable MTBISECT_JOB holds its path.

/** Names a test in a way that holds from one run to the next. */
export interface TestId {
  /** The test file, relative to the job's root, with `/`. */
  file: string;
  /** The titles of the enclosing groups, then the test's own. */
  name: string[];
  /** How many tests of this very name the file declares before this one. Left out when 0. */
  nth?: number;
  /** The Jest or Vitest project, where a run has several. */
  project?: string;
}

/** A hook that runs once for a group. */
export interface GroupHook {
  kind: 'before-all' | 'after-all' | 'around-all';
  /** How many of the test's titles name the hook's group. 0 for the file. */
  depth: number;
  /** Left out where the test's file does not declare it. */
  line?: number;
}

export interface TestInfo extends TestId {
  line?: number;
  /** The position among the file's tests, from 0, as declared. It finds a test whose name is new in each run. */
  index?: number;
  /** The name in this run differs from the planned one that is reported here. */
  renamed?: boolean;
  /** A before-all or after-all hook encloses the test. */
  hooks?: boolean;
  /** Those hooks. Older journals and recordings lack the list. */
  groupHooks?: GroupHook[];
  /** The runner's own id, such as RSpec's `1:2`, for native commands. */
  handle?: string;
}

export interface Step extends TestInfo {
  /** Run the before-all and after-all hooks around the test, but neither its body nor its per-test hooks. */
  hooksOnly?: boolean;
  /** Let this many milliseconds pass first, with timers and threads running, and outside the test's own time limit. */
  waitBefore?: number;
}

export interface Plan {
  /** Every test file to load, in order, and no other. A file may have no step: it is then only loaded. */
  files: string[];
  /** The tests to run, in order. With the `repeats` trait a test may come twice and groups may interleave. */
  steps: Step[];
}

/** One piece of ambient state, as a snapshot sees it. */
export interface StateEntry {
  /** The same for the same state in every process. */
  id: string;
  /** The kind of state (`env`, `global`, `timer`, …), which selects the hint for the fix. */
  kind: string;
  /** For people: `process.env.TAX`, `currency in lib/app.ts`. */
  label: string;
  /** A bounded rendering that is equal for equal values in every process: no addresses, no ids. */
  value: string;
  /** The value itself, where JSON can carry it, so that another process can restore it. */
  literal?: string | number | boolean | null;
  /** The id of the state that holds this one. Where that differs, it stands for all that it holds. */
  parent?: string;
  /** The id of another state that is the very same object. */
  sameAs?: string;
  /** It has had this value since before the first test of its process. */
  steady?: boolean;
}

/** The state to return to; without `clean`, it should not exist. */
export interface Undo {
  id: string;
  clean?: StateEntry;
}

export type Inspection =
  /** Send `changed` after each test that left state changed. It must be cheap: it runs with the whole suite. */
  | { task: 'changes' }
  /** Send `state` just before the victim starts. */
  | { task: 'snapshot'; victim: TestId }
  /** Put these states back just before the victim starts, and send `undone`. */
  | { task: 'undo'; victim: TestId; states: Undo[] }
  /**
   * Send `wrote` for the last line of the project that changed each state before the victim. With `naming`, spend
   * more time, and outside the test files only on the modules that hold one of these words.
   */
  | { task: 'trace'; victim: TestId; states: Undo[]; naming?: string[] };

export interface Job extends Plan {
  /**
   * - `suite`: the runner's own order for `seed`, with its own workers. `files` are the user's (none: the
   *   project's default) and there are no steps. Bail, retries, watch, coverage and snapshot writing are off.
   * - `plan`: the same switches, in one worker, with exactly the plan's files and steps in the plan's order.
   * - `observe`: only send events. Selection, order, output and exit status stay as the command has them.
   * - `warm`: boot, then run one job for each path that arrives as a line on stdin, each from a clean state.
   *   After each, append `exit` to that job's events. End when stdin closes.
   */
  mode: 'suite' | 'plan' | 'observe' | 'warm';
  /** The absolute, real path of the folder in which the runner starts. */
  root: string;
  /** The file to append events to, one line of JSON for each, unbuffered. */
  events: string;
  /** A folder that outlives the job, for generated files. */
  scratch: string;
  /** In a plan it orders nothing, but still seeds what the runner seeds, such as Ruby's `srand`. */
  seed?: number;
  /** The seed as it was written, where that has leading zeros: to Jasmine, 01234 is not 1234. */
  seedText?: string;
  /** With `suite`: load and run `files` in exactly this order, whatever order the runner would give them. */
  keepFileOrder?: boolean;
  /** `files` are all that a run had, so they are not sharded again. */
  unsharded?: boolean;
  /**
   * With `warm` and the `forks` trait: the first job is a `suite` with these files and this seed. Where a fork would
   * not run it as the project's command does, the process runs it itself, sends no `exit`, and ends.
   */
  firstRun?: boolean;
  /** Send `declare` for every test of every loaded file. */
  declare?: boolean;
  /**
   * Skip the remaining tests, but not the teardown, once a test fails whose titles, joined by spaces, hold this, or
   * whose `file:line` it is.
   */
  stopAfter?: string;
  /** With `observe`: the run is a probe, so it writes no snapshots. The other modes never do. */
  readOnly?: boolean;
  /** With `observe`: the run is the user's own, so it goes on if events cannot be written. */
  recording?: boolean;
  /** With the `rehearses` trait: run no test, and send in `ready` a seed under which the runner keeps the steps' order. */
  seekSeed?: boolean;
  inspect?: Inspection;
}
