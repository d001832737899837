// Asks pytest how it is set up, so that no reader of ours has to follow its config files and plugins.

import { injection } from '../../ecosystems/python/injection.js';
import { withProjectExecutables } from '../../ecosystems/registry.js';
import type { Project } from '../../model/project.js';
import { UsageError } from '../../model/usage-error.js';
import { askProgram } from '../../system/programs.js';
import type { Invocation } from './invocation.js';

export interface PytestOption {
  /** argparse's `dest`, which `-x` and `--maxfail` share. */
  name: string;
  spellings: string[];
  /** argparse's `nargs`. null is one value. */
  values: number | string | null;
}

/** What agents/python/runners/pytest/description.py prints. */
export interface Setup {
  version: string;
  /** The absolute path that node ids are relative to. */
  rootdir: string;
  /** The virtual environment that it runs in. */
  environment?: string | null;
  addopts: string[];
  /** Those of pytest and its active plugins, without those of conftest.py files. */
  options: PytestOption[];
}

export function askSetup({ root, command }: Project, { program, args, env }: Invocation): Setup {
  const variables = withProjectExecutables({ ...env, ...injection(env), MTBISECT_DESCRIBE: '1' }, root);
  // Should the agent not get in, `--version` keeps the tests from running. Given once, it would load no plugin.
  const answer = askProgram([...program, '--version', '--version', ...args], { cwd: root, env: variables });
  const described = /^mtbisect:(\{.*\})\r?$/m.exec(answer.stdout)?.[1];
  if (described) return JSON.parse(described) as Setup;
  // The project's own command may know of an environment that we do not.
  if (command) return { version: 'unknown', rootdir: root, addopts: [], options: [] };
  const isMissing = answer.isMissing || /No module named '?pytest\b/.test(answer.stderr);
  throw new UsageError(
    isMissing ? 'pytest is not installed.' : `${program.join(' ')} did not start with the plugin of mtbisect.`,
    "Activate the project's environment, with Python 3.8 or later, or say how the tests start: --cmd 'uv run pytest'.",
    answer.stderr,
  );
}
