// The report, as `--json` prints it. `npm run schema` writes this file from report-schema.ts.

export type Verdict = 'polluted' | 'brittle' | 'fails-alone' | 'flaky' | 'race' | 'not-reproduced' | 'inconclusive';

export interface Report {
  version: 1;
  runner: {
    name: string;
    version: string;
  };
  seed: number | null;
  findings: Finding[];
  cost: {
    probes: number;
    testsRun: number;
    seconds: number;
  };
  notes: string[];
  /**
   * The versions of mtbisect and Node, and the state of the project.
   */
  context?: {
    mtbisect: string;
    node: string;
    platform?: string;
    commit?: string;
    /**
     * The first files in which the checkout differed from that commit.
     */
    uncommitted?: string[];
    /**
     * Where mtbisect was started, from the top of the repository.
     */
    folder?: string;
    /**
     * The command that installs the project's packages.
     */
    install?: string;
    /**
     * Built files that Git ignores and that were there already, and the project's script for building.
     */
    prebuilt?: {
      folders: string[];
      command: string;
    };
  };
  /**
   * In a monorepo: the first run of each package.
   */
  packages?: {
    folder: string;
    runner: {
      name: string;
      version: string;
    };
    tests: number;
    failed?: number;
  }[];
  patch?: Patch;
  /**
   * If the work was stopped: the command that goes on with it.
   */
  resume?: string;
  hunt?: HuntSummary;
  /**
   * What mtbisect verify needs to run the orders of the findings again.
   */
  failingOrders?: {
    id: string;
    runner: string;
    cmd?: string;
    /**
     * Which of the test script's calls, from 0.
     */
    call?: number;
    args: string[];
    loadPath: string[];
    /**
     * The package, or empty.
     */
    folder: string;
    /**
     * The files that the runner was given. None: the project's default.
     */
    named: string[];
    /**
     * The files in the order in which they loaded.
     */
    loaded: string[];
    seed?: number;
    seedText?: string;
    unsharded?: boolean;
    /**
     * For an order that was forced: its tests, as replay names them.
     */
    tests?: string[];
    /**
     * A short hash for each failure in it.
     */
    failed?: string;
    /**
     * Where the run held only a part of the order: the same for each test that passed.
     */
    passed?: string;
  }[];
  /**
   * From mtbisect verify: what has become of each finding.
   */
  checks?: {
    victim: Victim;
    /**
     * still-fails: with the tests of its finding, or in its order if it has none. fails-in-order: only in a whole order.
     */
    status: 'gone' | 'still-fails' | 'fails-in-order' | 'did-not-run';
    failure?: string;
    /**
     * For did-not-run: the victim ran, but this culprit did not.
     */
    missing?: Culprit;
  }[];
  /**
   * From mtbisect verify: what fails now in a whole order, and did not before.
   */
  newFailures?: {
    victim: Victim;
    failure: string;
  }[];
  /**
   * The first run: how many tests ran, and how many failures there were.
   */
  suite?: {
    tests: number;
    failed: number;
    /**
     * No test failed, but the test command did.
     */
    commandFailed?: boolean;
  };
  /**
   * Why the work ended early, if it did.
   */
  stopped?: 'interrupted' | 'budget';
}
export interface Finding {
  verdict: Verdict;
  victim: Victim;
  /**
   * The message. Where there is a command to reproduce it, the one that this gives.
   */
  failure: string;
  /**
   * The statement of the victim at which that command fails.
   */
  failedAt?: {
    file: string;
    line: number;
    source: string;
  };
  /**
   * The same for the same leak, under any seed and for any victim. Without a proven leak: for the same culprits.
   */
  causeId?: string;
  /**
   * For polluted: alone the victim does not pass, but fails with this other message.
   */
  failureAlone?: string;
  /**
   * In the order of execution. Empty unless the verdict is polluted or brittle.
   */
  culprits: Culprit[];
  /**
   * They have to run for the failure to show as it did, but are not to blame.
   */
  bystanders?: Culprit[];
  /**
   * With --all: each further set of polluters that is enough by itself.
   */
  otherCulprits?: Culprit[][];
  evidence: Evidence;
  /**
   * The runs in the evidence, and the command, also ran this many other victims.
   */
  sharedWith?: number;
  leaks: Leak[];
  /**
   * With --all: the tests that pass with the proven leaks, and fail once those are undone.
   */
  reliedOnBy?: TestPlace[];
  /**
   * Has been run through a shell, and has failed in the same way.
   */
  reproduce?: {
    command: string;
    native: boolean;
    /**
     * What the test script ran before the tests, such as builds.
     */
    steps?: string[];
    /**
     * The names of the user's variables that the failure needs. The command sets them.
     */
    variables?: string[];
  };
  fix?: Fix;
  /**
   * For flaky: the share of its runs alone that failed.
   */
  rate?: number;
  /**
   * For race: the files whose tests have to overlap, where that could be shown.
   */
  race?: {
    files: string[];
  };
  /**
   * For inconclusive: the shortest order so far in which the victim failed. Nobody in it is accused.
   */
  smallest?: {
    suspects: number;
    command?: string;
  };
  /**
   * How many suspects the search started from.
   */
  suspects?: number;
  /**
   * In a hunt: the number of the order that exposed it, where 0 is the default order.
   */
  order?: number;
  /**
   * The id of the order in which it failed.
   */
  failingOrder?: string;
  /**
   * The ids of the further orders in which it failed.
   */
  otherFailingOrders?: string[];
  /**
   * The baseline has this cause too; in a hunt, this victim.
   */
  known?: boolean;
  /**
   * What to know, and what to do next.
   */
  notes: string[];
}
export interface Victim {
  /**
   * Relative to the folder in which mtbisect was started, with /.
   */
  file: string;
  line?: number;
  /**
   * The path of titles. Empty for a file; for a hook, those of its group.
   */
  name: string[];
  /**
   * How many tests of this very name the file declares before it. Left out when 0.
   */
  nth?: number;
  project?: string;
  /**
   * Left out for a test.
   */
  kind?: 'load' | 'hook' | 'unhandled';
}
export interface Culprit {
  /**
   * Relative to the folder in which mtbisect was started, with /.
   */
  file: string;
  line?: number;
  /**
   * The path of titles. Empty for a file; for a hook, those of its group.
   */
  name: string[];
  /**
   * How many tests of this very name the file declares before it. Left out when 0.
   */
  nth?: number;
  project?: string;
  kind: 'test' | 'load' | 'hook';
  /**
   * For a hook: the one that is to blame, or the candidates where that was not shown.
   */
  hooks?: CulpritHook[];
}
export interface CulpritHook {
  kind: 'before-all' | 'after-all' | 'around-all';
  /**
   * The titles of the group that declares it. Empty for a file.
   */
  group: string[];
  /**
   * Left out where another file declares it.
   */
  line?: number;
  /**
   * For a hook with a name, such as a fixture of pytest. Any file may hold it.
   */
  definition?: {
    name: string;
    /**
     * For a fixture.
     */
    scope?: string;
    /**
     * Left out where it is not written in the project.
     */
    source?: {
      /**
       * Relative to the folder in which mtbisect was started, with /.
       */
      file: string;
      line: number;
      lastLine: number;
    };
  };
}
export interface Evidence {
  withCulprits: RunCount;
  alone: RunCount;
}
export interface RunCount {
  runs: number;
  failed: number;
}
export interface Leak {
  state: string;
  before: string;
  after: string;
  /**
   * Undoing the finding's proven changes together, before the victim, turned its outcome around.
   */
  proven: boolean;
  /**
   * It is work in flight, which cannot be undone: a wait after the culprit turned the outcome around.
   */
  provenByWaiting?: boolean;
  writtenAt?: Place;
  /**
   * With --all: the other places that were seen to leave this state changed.
   */
  alsoWrittenAt?: Place[];
  /**
   * For an object that is named as a whole: each of its changes.
   */
  parts?: {
    state: string;
    before: string;
    after: string;
  }[];
  hint?: string;
}
export interface Place {
  /**
   * Relative to the folder in which mtbisect was started, with /.
   */
  file: string;
  line?: number;
}
export interface TestPlace {
  /**
   * Relative to the folder in which mtbisect was started, with /.
   */
  file: string;
  line?: number;
  /**
   * The path of titles. Empty for a file; for a hook, those of its group.
   */
  name: string[];
  /**
   * How many tests of this very name the file declares before it. Left out when 0.
   */
  nth?: number;
  project?: string;
}
/**
 * With --fix, for polluted and brittle.
 */
export interface Fix {
  /**
   * The report's patch has been seen to mend it.
   */
  mended: boolean;
  /**
   * Why there is no patch for it.
   */
  reason?: string;
  /**
   * The changes that were turned down.
   */
  tried?: {
    change: string;
    outcome: string;
  }[];
}
/**
 * With --fix: one patch for all findings that are mended.
 */
export interface Patch {
  /**
   * What git apply takes in the folder in which mtbisect was started.
   */
  diff: string;
  files: string[];
  /**
   * What was seen with it.
   */
  evidence: string;
}
/**
 * How much a hunt covered.
 */
export interface HuntSummary {
  tests: number;
  /**
   * How many orders were run.
   */
  orders: number;
  /**
   * How many orders were planned.
   */
  planned: number;
  /**
   * The share of ordered pairs of tests in which the first has run before the second. Merged: the best shard's.
   */
  pairs: number;
  /**
   * Which shards this report holds.
   */
  shards: number[];
  /**
   * How many shards the hunt has.
   */
  of: number;
  /**
   * The same for hunts on the same tests.
   */
  suite: string;
  /**
   * With --changed: the test files that have changed.
   */
  changed?: string[];
}
