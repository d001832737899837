import type { Job, Plan, TestInfo } from '../protocol/job.cjs';

export type Environment = Record<string, string>;

/** A program to start in the job's root. `env` adds to the user's environment. */
export interface Command {
  argv: string[];
  env: Environment;
}

/** The project's own way to start its tests: `--cmd`, or its `test` script. */
export interface TestCommand extends Command {
  /** As the user wrote it. */
  text: string;
  /** It needs a shell (`a && b`). `argv` is then `sh -c '… "$@"' sh`, so that more arguments can follow. */
  shell: boolean;
}

export interface Project {
  /** The absolute, real path of the folder in which the runner starts. */
  root: string;
  /** The user's test files, relative to the root, with `/`. None: the project's default. */
  files: string[];
  /** Package-manager calls of a plain script are already replaced by that script, and `cross-env` by `env`. */
  command?: TestCommand;
  /** The arguments after `--`. */
  args: string[];
  /** Ruby's `-I`. */
  loadPath: string[];
}

/** A minimal plan, to be expressed in the runner's own options. */
export interface Reproduction extends Plan {
  /** The seed of the failing run. */
  seed?: number;
  /** What a job with `seekSeed` found for this plan. */
  rehearsedSeed?: number;
  /** Every test that the first run declared, in the order of declaration. */
  declared: TestInfo[];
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
    /** A plan may hold `hooksOnly` steps. */
    hooksOnly: boolean;
    /** A plan may have `seekSeed`. */
    rehearses?: boolean;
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
  /** Whether these words call this runner: `bundle exec rspec`, `node --test`. */
  calledBy(argv: string[]): boolean;
  /** How sure it is that the project uses this runner: 0 not, 1 installed, 2 configured, 3 its test files say so. */
  detect(project: Project): number;
  /** Throws a UsageError when the runner is not installed, or is of a version that cannot work. */
  open(project: Project): Promise<Adapter>;
}
