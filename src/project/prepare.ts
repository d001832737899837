import { scriptEnvironment } from '../ecosystems/registry.js';
import type { Note } from '../model/note.js';
import type { Progress } from '../model/progress.js';
import type { ProbeSetting } from '../stores/store.js';
import { runToEnd } from '../system/child.js';
import type { Workspace } from '../system/workspace.js';
import { maskSecrets } from '../text/secrets.js';
import { plainShell } from './shell-syntax.js';
import type { Preparation } from './test-script.js';

export interface PreparationSettings {
  /** Where the steps run. */
  setting: ProbeSetting;
  workspace: Workspace;
  progress: Progress;
  signal: AbortSignal;
  /** Hears of each step that has run. */
  onStep(line: string): void;
}

/**
 * Runs what the test script runs before the runner, such as a build. What that starts lives until mtbisect ends.
 * A step that fails may be a check that we do not know, so the tests are tried anyway. Gives a note for each such.
 */
export async function prepare(preparations: Preparation[], settings: PreparationSettings): Promise<Note[]> {
  const { setting, workspace, progress, signal } = settings;
  const failed: Note[] = [];
  for (const { line, env, folder, scripts } of preparations) {
    progress.show({ type: 'notice', code: 'preparing', line, scripts });
    const cwd = setting.inward?.text(folder) ?? folder;
    const command = { argv: plainShell(line), env: scriptEnvironment({ ...setting.env, ...env }, cwd) };
    const output = await runToEnd(
      setting.inward?.command(command) ?? command,
      { cwd, streams: 'capture', onOutput: progress.output },
      workspace,
      signal,
    );
    settings.onStep(line);
    if (output === undefined) continue;
    const words = (setting.outward?.(output) ?? output).trimEnd().split('\n').at(-1) ?? '';
    failed.push({ code: 'preparation-failed', line, words: maskSecrets(words) });
  }
  return failed;
}
