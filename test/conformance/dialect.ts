/** What a generated test does besides leaving its mark in the trace. */
export type Action =
  'pass' | 'fail' | 'skip' | 'pollute' | 'check' | 'kill' | 'hang' | 'shout' | 'delay' | 'plant' | 'await';

export interface TestSpec {
  title: string;
  action?: Action;
  /** Its mark in the trace; by default, its title. */
  mark?: string;
  /** Its title ends in a random number. */
  generated?: boolean;
}

/** One file with one group of tests. */
export interface FileSpec {
  group: string;
  tests: TestSpec[];
  /** A before-all hook, which leaves the mark `hook` and then does this. */
  hook?: Action;
  /** What the file does when it is loaded. */
  onLoad?: Action;
}

/**
 * How to write a suite for one runner. A test appends its mark and a newline to the file that the variable TRACE
 * names. `pollute` sets the variable TAX; `check` fails with "tax is set" if it is; `fail` fails with "broken";
 * `kill` sends SIGKILL to its own process; `shout` prints text that looks like results. `delay` starts a timer or a
 * thread that sets TAX; `plant` starts one that throws "planted", and `await` does so and stays until it has.
 */
export interface Dialect {
  runner: string;
  /** The config and helper files. */
  files: Record<string, string>;
  loadPath?: string[];
  /** The project's own command, where the runner is not the one that would be found. */
  argv?: string[];
  /** Whether tests of different files share memory. */
  sharesMemory: boolean;
  /** What the runner lacks. `strays`: it does not fail the running test with an uncaught error, or does not say so. */
  without?: ('hooks' | 'twins' | 'strays')[];
  path(group: string): string;
  /** Each test's title is on the line that declares it, and its mark is on the next. */
  render(file: FileSpec): string;
  /** The runner's own command for a seed, where it has a shuffle of its own. */
  seeded?(seed: number): string[];
}
