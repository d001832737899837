import type { Command } from '../text/shell.js';

/** The project's own way to start its tests: `--cmd`, or its `test` script. */
export interface TestCommand extends Command {
  /** As the user wrote it. */
  text: string;
  /** It needs a shell (`a && b`). `argv` is then `sh -c '… "$@"' sh`, so that more arguments can follow. */
  shell: boolean;
  /** Another program lists its files, as in `$(find …)`, so their order may differ from one machine to the next. */
  listsFiles?: boolean;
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
