import { ecosystems, scriptEnvironment } from '../ecosystems/registry.js';
import type { Note } from '../model/note.js';
import type { Progress } from '../model/progress.js';
import type { ProbeSetting } from '../stores/store.js';
import { runToEnd } from '../system/child.js';
import { relativePath } from '../system/paths.js';
import type { Workspace } from '../system/workspace.js';
import { maskSecrets } from '../text/secrets.js';
import { commandLine, inFolder } from '../text/shell.js';
import { plainShell } from './shell-syntax.js';
import type { Preparation } from './test-script.js';

export interface PreparationSettings {
  /** Where the steps run. */
  setting: ProbeSetting;
  workspace: Workspace;
  progress: Progress;
  signal: AbortSignal;
}

/**
 * Runs a step that the test script runs before the runner, such as a build. What that starts lives until mtbisect ends.
 * A step that fails may be a check that we do not know, so the tests are tried anyway. Gives a note for such a one.
 */
export async function prepare(step: Preparation, settings: PreparationSettings): Promise<Note | undefined> {
  const { setting, workspace, progress, signal } = settings;
  const { line, env, folder, scripts } = step;
  progress.show({ type: 'notice', code: 'preparing', line, scripts });
  const cwd = setting.inward?.text(folder) ?? folder;
  const command = { argv: plainShell(line), env: scriptEnvironment({ ...setting.env, ...env }, cwd) };
  const output = await runToEnd(
    setting.inward?.command(command) ?? command,
    { cwd, streams: 'capture', onOutput: progress.output },
    workspace,
    signal,
  );
  if (output === undefined) return undefined;
  const words = (setting.outward?.(output) ?? output).trimEnd().split('\n').at(-1) ?? '';
  return { code: 'preparation-failed', line, words: maskSecrets(words) };
}

/** The step as the user is to paste it, from where they started mtbisect. */
export function pastedStep({ line, env, folder }: Preparation, cwd: string): string {
  const typed = ecosystems.reduce((text, { scripts }) => scripts?.typedLine(text, folder) ?? text, line);
  const ofScript = Object.entries(scriptEnvironment({}, folder)).filter(
    ([name]) => name !== 'PATH' && line.includes(name),
  );
  const outer = Object.entries(env).filter(([name]) => !line.includes(`${name}=`));
  const variables = commandLine({ argv: [], env: Object.fromEntries([...outer, ...ofScript]) });
  // A variable that stands before a command is not yet set where the shell fills in that command's words.
  const whole = variables && typed.includes('$') ? `(export ${variables}; ${typed})` : `${variables} ${typed}`.trim();
  const place = relativePath(cwd, folder);
  return maskSecrets(place ? inFolder(place, whole) : whole);
}
