import type { JunitCase, Mention } from '../model/ci-run.js';
import type { FileOrder } from '../model/file-order.js';
import type { Project } from '../model/project.js';
import type { RunnerCache } from '../protocol/events.cjs';
import type { Job, Plan, TestInfo } from '../protocol/job.cjs';
import type { Command, Environment } from '../text/shell.js';
import type { FixAdvice } from './fix-advice.js';
import type { Dialect } from './log-dialect.js';

/** A minimal plan, to be expressed in the runner's own options. */
export interface Reproduction extends Plan {
  /** The seed of the failing run. */
  seed?: number;
  /** What a job with `seekSeed` found for this plan. */
  rehearsedSeed?: number;
  /** Every test that the first run declared, in the order of declaration. */
  declared: TestInfo[];
}

export interface OrderEvidence {
  /** What the first run found in the runner's cache. */
  cache?: RunnerCache;
  /** The user has named a victim or a seed, so a failure is known to exist. */
  isExpected: boolean;
}

/** A runner as it is installed in one project. */
export interface Adapter {
  version: string;
  /** Things that the user should know, such as an untested version. */
  warnings: string[];
  traits: {
    /** A plan may name a test twice, and interleave groups. */
    repeats: boolean;
    /** `launch` takes jobs of mode `warm`. */
    staysWarm: boolean;
    /** A warm process runs each job in a fork, and can serve the first run. */
    forks?: boolean;
    /** A warm process starts a new worker for a `clean` job, and runs the first run as any new process would. */
    renews?: boolean;
    /** What `launch` starts can wait for its job before any code of the project runs. */
    standsBy?: boolean;
    /** A plan may hold `hooksOnly` steps. */
    hooksOnly: boolean;
    /** A plan may have `seekSeed`. */
    rehearses?: boolean;
    /** A seed shuffles the files from the order in which they are listed, even with `keepFileOrder`. */
    shufflesListedFiles?: boolean;
    /** A native command for a test that does not exist loads the files, and ends with 0. */
    filtersByName?: boolean;
    /** The exit status of a run in which all loaded and no test was selected, if that is not 0. */
    statusWithoutTests?: number;
    /** A native command sends no events, so it is judged by its exit status. */
    exitStatusOnly?: boolean;
  };
  /** Starts the runner on a job of mode `suite`, `plan` or `warm`. The driver adds MTBISECT_JOB. */
  launch(job: Job): Command;
  /** The variables under which any command that calls this runner sends events, given those it sets itself. */
  observe(job: Job, own: Environment): Environment;
  /**
   * Commands that need only the runner and should run exactly these steps in this order, the likeliest first.
   * The driver runs each in turn, observed, and prints the first that does; failing that, `mtbisect replay`.
   */
  native(reproduction: Reproduction): Iterable<Command>;
  /**
   * Other orders that the user's run may have had under the same seed, the likeliest first. `loaded` are the files of
   * the first run, in its order. If that run does not fail, each is run as a `suite` job with `keepFileOrder`.
   */
  fileOrders?(loaded: string[], evidence: OrderEvidence): Iterable<FileOrder>;
}

export interface Runner {
  /** The value of `--runner`. */
  name: string;
  /** The extensions of its test files. */
  extensions: RegExp;
  /** Given a folder, it loads each file in it, whatever its name. */
  takesEveryFile?: boolean;
  /** It loads only files that its config takes for tests, whatever it is given. */
  vetsFiles?: boolean;
  /** How it prints a run. */
  log?: Dialect;
  /** Matches the name that its JUnit reporter gives the outermost suite. */
  junitSuite?: RegExp;
  /** Reads a test case of that reporter, where its attributes are not simply a path and titles. */
  junitCase?(attributes: JunitCase): Mention;
  advice?: FixAdvice;
  /** Flags of its own that mtbisect takes without a `--` before them, in Commander's notation. */
  bareFlags?: string[];
  /** The exact line to print before the last command, where scripts look for one. */
  finalHeading?: string;
  /** The seed that it makes of this value of the variable SEED, where that is not the value itself. */
  seedOfVariable?(value: number): number;
  /** Whether these words call this runner: `bundle exec rspec`, `node --test`. */
  calledBy(argv: string[]): boolean;
  /** How sure it is that the project uses this runner: 0 not, 1 installed, 2 configured, 3 its test files say so. */
  detect(project: Project): number;
  /** Throws a UsageError when the runner is not installed, or is of a version that cannot work. */
  open(project: Project): Promise<Adapter>;
}
