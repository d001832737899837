import { withProjectExecutables } from '../ecosystems/registry.js';
import type { Progress } from '../model/progress.js';
import { UsageError } from '../model/usage-error.js';
import { runToEnd } from '../system/child.js';
import type { Workspace } from '../system/workspace.js';
import { throughShell } from '../text/shell.js';
import { inertLines } from '../text/terminal.js';
import type { ProbeSetting, Store } from './store.js';

export interface ResetSettings {
  command: string;
  workspace: Workspace;
  progress: Progress;
  signal: AbortSignal;
}

/** Whatever the user's `--reset` command restores. The command defines the clean state, and we cannot look inside. */
export class ResetCommand implements Store {
  readonly name = 'reset';
  readonly alwaysRestored = true;
  /** Each probe connects anew. A warm process that holds on to something else disagrees with a new one, and is left. */
  readonly keepsWarmProcesses = true;

  constructor(private readonly settings: ResetSettings) {}

  /** What the command starts, such as a database server, lives until mtbisect ends. */
  async restore(setting: ProbeSetting): Promise<ProbeSetting> {
    const { command, workspace, progress, signal } = this.settings;
    progress.show({ type: 'command', line: command });
    const own = { argv: throughShell(command), env: withProjectExecutables(setting.env, setting.root) };
    const output = await runToEnd(
      setting.inward?.command(own) ?? own,
      { cwd: setting.root, streams: 'capture', onOutput: progress.output },
      workspace,
      signal,
    );
    if (output === undefined) return setting;
    throw new UsageError(
      `The --reset command failed: ${command}`,
      'Make it exit with 0, then run mtbisect again.',
      inertLines(setting.outward?.(output) ?? output),
    );
  }
}
