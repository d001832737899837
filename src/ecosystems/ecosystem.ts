import type { Additions } from '../protocol/recording-setup.cjs';
import type { Environment } from '../text/shell.js';

/** A call of one of the project's scripts, such as `npm run unit -- --ci`. */
export interface ScriptCall {
  /** The script's own command. */
  text: string;
  /** The arguments that the call passes on to it. */
  args: string[];
  /** The package manager would run another script first. */
  hasPreScript: boolean;
}

/** One of the commands that another runs. `name` is that of its script, if it is one. */
export interface Script {
  name?: string;
  text: string;
  args: string[];
}

/** What a tool for monorepos runs in one package. */
export interface Task {
  id: string;
  /** That of its script or target. */
  name: string;
  /** The absolute path of the folder that it runs in. */
  folder: string;
  /** Runs it alone, without what it needs. */
  line: string;
  /** The ids of the tasks that come before it. */
  needs: string[];
}

/** A way to keep commands under a name, as package.json does. */
export interface Scripts {
  /** The command that runs the project's tests, if it names one. */
  testScript(root: string): string | undefined;
  /** The variables that every script gets, such as the package's version. */
  variables(root: string): Environment;
  names(root: string): string[];
  /** The command that runs the script of this name. */
  lineFor(name: string): string;
  /** All that this command runs, in order, if it only runs scripts: `npm test` with its `pretest`, `run-s a b`. */
  runBy(argv: string[], root: string): Script[] | undefined;
  calledBy(argv: string[], root: string): ScriptCall | undefined;
  /** The tasks of a command that spreads work over packages, such as `pnpm -r test`. It runs none of them. */
  tasksOf(argv: string[], root: string): Promise<Task[] | undefined>;
  /** The command that runs the tests of each package below this folder. */
  testsOfPackages: string;
  /** A line of a script, so that it works in the user's shell. */
  typedLine(line: string, root: string): string;
  /** The commands that install the project's packages, and that build it. */
  setUp(root: string): { install?: string; build?: string };
  /** The words that make this command pass further arguments on to its script. */
  passOn(argv: string[]): string[];
}

/** All that we know of one language and its tools, apart from its test runners. */
export interface Ecosystem {
  /** Matches the path of a file that could hold tests. */
  testExtensions: RegExp;
  /** Matches the path of code or config: what a person edits, as opposed to what a test writes. */
  sources: RegExp;
  /** A folder with one of these files is a package. */
  manifests: string[];
  /** Folders of dependencies and build tools. They hold no state of the tests, and are too large to walk. */
  dependencyFolders: string[];
  /** Whether a folder with these entries holds installed packages. Tools replace their files, and do not write into them. */
  isInstalled(folder: string, names: string[]): boolean;
  /** Matches the hidden folders at the top of installed packages that hold the packages themselves. */
  packageStores?: RegExp;
  /** Matches the paths of the files in which its tools write down the project's absolute path. */
  pathHolders: RegExp;
  /** The text of such a file for its copy, where it has relative paths that lead out of `top`. */
  moveRelativePaths?(text: string, file: string, copy: string, top: string): string;
  /** Matches the paths of caches that would mislead in a copy. */
  boundToPath?: RegExp;
  /** Matches the paths that its tools write in the project on every run. */
  byproducts: RegExp;
  /** Matches the names that its tools keep in the system's temporary folder. */
  tempCaches?: RegExp;
  /** Matches the lines of a stack trace, which are left out when a runner is quoted. */
  stackLines: RegExp;
  /** Words in the label of a state that say nothing about which state it is. */
  commonWords: string[];
  /** The variable that loads our agents. A script that sets it would shut them out. */
  injectionVariable?: string;
  /** What gets the agents of all its runners into a command that is recorded into this folder. */
  recordingAdditions?(folder: string): Additions;
  /** The command without the program around it that measures its coverage; undefined if there is none. */
  withoutCoverage?(argv: string[], root: string): string[] | undefined;
  /** Whether the command only checks the sources, as a linter does. */
  isCheck?(argv: string[]): boolean;
  scripts?: Scripts;
  /** The command inside a wrapper that only sets variables or finds an executable; undefined if there is none. */
  unwrap?(argv: string[]): string[] | undefined;
  /** The folders that a script of the project has on its PATH. */
  executableFolders?(root: string): string[];
  /** Variables for every probe. `scratch` lasts as long as mtbisect runs. */
  probeEnvironment?(scratch: string): Environment;
  /** Variables under which its task runners neither answer from a cache nor store a result that outlasts `scratch`. */
  withoutTaskCaches?(scratch: string, top: string): Environment;
  /** Variables for a run in a copy of the project. */
  inCopy?(top: string, copy: string): Environment;
}
