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
  definition?: HookDefinition;
}

/** A hook that has a name, and that tests of any file may use: a fixture of pytest. */
export interface HookDefinition {
  name: string;
  /** A fixture's scope. Left out for a hook that its name describes, such as `setUpClass`. */
  scope?: string;
  /** It runs only once in a process, however many tests use it. */
  once?: boolean;
  /** Left out where it is not written in the project. */
  source?: { file: string; line: number; lastLine: number };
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

/** The part of a plan whose changes are looked at. */
export interface Stretch {
  /**
   * - `load`: the loading of the test's file. Its `name` is empty.
   * - `hook`: the before-all and after-all hooks around a step that is `hooksOnly`.
   * - `test`: a test with its per-test hooks.
   */
  kind: 'load' | 'hook' | 'test';
  test: TestId;
  /** The stretch goes on until the set-up of this test begins: its file loads, one of its groups opens, or it starts. */
  until?: TestId;
}

/** What lies behind a change, where that says more than its two values do. */
export type Circumstance =
  /** The module ran again. All that this replaced in it is one change. */
  | { what: 'reloaded'; module: string }
  /** The collection that holds the slot had several entries, and has none now. */
  | { what: 'emptied' }
  /** The slot lies in the value of a fixture that several tests get. */
  | { what: 'fixture'; name: string; scope: string }
  /** The culprit's `method`, a teardown, did not call the one that it overrides, which `skipped` defines. */
  | { what: 'skips-super'; method: string; skipped: string };

/** One slot of state that holds something else at the end of a stretch than at its start. */
export interface Change {
  /** Finds the slot in another process that runs the same stretch. Only the agent reads it. */
  id: string;
  /** The same for the slots of one object or scope, which the search first takes together. */
  holder: string;
  /** `env`, `global`, `timer`, …: it selects the advice for the fix. `work` is still in flight. */
  kind: string;
  /** For people: `process.env.TAX`, `currency in lib/app.ts`, `state in zustand (through cart in lib/cart.ts)`. */
  label: string;
  /** Bounded renderings, with strings in quotes. Left out where the slot does not exist. */
  before?: string;
  after?: string;
  /** 0: the project's own, or shared by all code; 1: inside a package; 2: undone only as a last resort. */
  distance: 0 | 1 | 2;
  /** It cannot be undone. */
  lasting?: boolean;
  /** No test can assign to it: the way there leads through a closure or a private field. */
  isPrivate?: boolean;
  circumstance?: Circumstance;
}

interface StretchRequest {
  stretch: Stretch;
  /** The runner's time limits are lifted for every hook and test, but for this test and its per-test hooks. */
  victim?: TestId;
  /** Wait for the driver at both ends of the stretch, so that it can compare and restore files and servers: see servers.cts. */
  pauses?: boolean;
  /** What the task `survey` sent for this stretch. */
  survey?: string[];
  /** A module that loads in the stretch is read as soon as it has run, and not only once its importers have too. */
  eachModule?: boolean;
}

/**
 * What a task undoes in memory, it changes again when the plan's last test ends. Teardown that comes later may remove
 * whatever folder or database that state points at.
 */
export type Inspection =
  /**
   * Send `changed` after each test that left state changed, and `loaded` after each file that has something to tell.
   * It must be cheap: it runs with the whole suite.
   */
  | { task: 'changes' }
  /** Send `survey`: what the other tasks have to know before the stretch starts, such as the code that runs in it. */
  | ({ task: 'survey' } & StretchRequest)
  /**
   * Send `state` with every change at the end of the stretch. With `undo`, put back those up to
   * `farthestUndone`, but for what the driver spares. If the driver cannot be asked, put back none.
   * With `near`, an agent whose whole look is slow may read only the state near the project: see `NearRules`.
   */
  | ({ task: 'look'; undo: boolean; near?: boolean } & StretchRequest)
  /** Put these slots back at the end of the stretch. */
  | ({ task: 'undo'; ids: string[] } & StretchRequest)
  /**
   * Send `wrote` for the line at which each slot last left its first value: in a test file, if one is on the stack.
   * With `naming`, spend more time, and outside the test files only on the modules that hold one of these words.
   * `paths` has further ids, each with the absolute path of a file or folder whose first change is wanted.
   */
  | ({ task: 'trace'; ids: string[]; naming?: string[]; paths?: Record<string, string> } & StretchRequest);

export type StretchInspection = Exclude<Inspection, { task: 'changes' }>;

/**
 * Picks moments of a run. An agent comes to these, and no code of the project is running at any of them:
 * - `load`: a test file is about to load. It concerns the tests of that file.
 * - `loaded`: the files that were loading have loaded.
 * - `enter`: the before-all hooks of a group are about to run. It concerns the tests of that group.
 * - `start`, `end`: before and after a test with its per-test hooks. It concerns that test.
 * - `close`: the lane is done with its file.
 */
export interface Cue {
  at: 'load' | 'loaded' | 'enter' | 'start' | 'end' | 'close';
  /** Only a moment that concerns this test. */
  of?: TestId;
  /** Only a moment that does not concern this test. */
  notOf?: TestId;
}

/** Where a walk over the objects of a process stops. */
export interface WalkBudget {
  objects: number;
  /** How many steps from a root. */
  levels: number;
  seconds: number;
}

/** What the task `changes` may spend. src/search/inspection-policy.ts says what each number is for. */
export interface ChangesRules {
  walk: WalkBudget;
  shareOfTime: number;
  secondsForEachTest: number;
  headStartSeconds: number;
  mostTestsForOneChange: number;
  mostLabels: number;
  mostMembers: number;
  mostItems: number;
}

/** How long, and for how many runs of each, statements are followed. */
export interface TraceBudget {
  seconds: number;
  hits: number;
}

/** Where a near look stops. */
export interface NearRules {
  walk: WalkBudget;
  /** How many of the objects that only packages lead to are read. */
  farObjects: number;
  /** The one bound that the agent sends after such a look, to tell it from a whole one. */
  bound: string;
}

/** What the driver has decided for the inspection of a stretch. */
export interface StretchRules {
  /** The stretch begins once, at the first moment that one of these picks. */
  begins: Cue[];
  /** It ends at the first moment from then on that one of these picks, which may be the same. */
  ends: Cue[];
  /** When each slot that was undone, and that nothing has touched since, is changed again. */
  redoes: Cue[];
  /** The greatest distance of a change that a look undoes. */
  farthestUndone: Change['distance'];
  walk: WalkBudget;
  near: NearRules;
  mostChanges: number;
  changesPerEvent: number;
  /** `elsewhere` and `hits` are for an agent that needs breakpoints to follow statements. */
  trace: Record<'inTests' | 'elsewhere', TraceBudget>;
}

/** An inspection as an agent gets it. */
export type RuledInspection = { task: 'changes'; rules: ChangesRules } | (StretchInspection & { rules: StretchRules });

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
  /** Where `root` lies in a copy of the user's repository: the top of each. */
  original?: { top: string; copy: string };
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
   * With `warm` and the trait `forks` or `renews`: the first job is a `suite` with these files and this seed. Where the
   * process cannot stay after running it as the project's command does, it runs it so, sends no `exit`, and ends.
   */
  firstRun?: boolean;
  /** With the `renews` trait: run in a new worker of the project's own pool, and not in one that is kept. */
  clean?: boolean;
  /**
   * The files that have other contents during this job, so that no compiled form of them may be kept. For each of
   * their lines: its number without the patch, or 0. A test that is named after its line keeps its name by that.
   */
  patched?: Record<string, number[]>;
  /** Send `declare` for every test of every loaded file. */
  declare?: boolean;
  /**
   * Skip the remaining tests, but not the teardown, once a test fails whose titles, joined by spaces, hold this, or
   * whose `file:line` it is.
   */
  stopAfter?: string;
  /**
   * With `suite`: run only the tests of these files, in the order that they have in the whole. The other files still
   * load if they share memory with them.
   */
  ownFiles?: string[];
  /** With `observe`: the run is a probe, so it writes no snapshots. The other modes never do. */
  readOnly?: boolean;
  /** With `observe`: the run is the user's own, so it goes on if events cannot be written. */
  recording?: boolean;
  /** With the `rehearses` trait: run no test, and send in `ready` a seed under which the runner keeps the steps' order. */
  seekSeed?: boolean;
  inspect?: RuledInspection;
}
