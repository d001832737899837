import { askProgram } from '../../system/programs.js';
import type { Environment } from '../../text/shell.js';
import { withHooks } from './plug-n-play.js';

const PATIENCE_MS = 60_000;

/** Runs Node as the project's scripts would, for the JSON on its last line. If that fails: Node's own words. */
export function askNode<Answer>(
  args: string[],
  root: string,
  env: Environment = {},
): { answer: Answer; failure?: undefined } | { answer?: undefined; failure: string } {
  const options = { cwd: root, env: withHooks(env, root), timeout: PATIENCE_MS };
  const { stdout, stderr, failure } = askProgram(['node', ...args], options);
  if (failure) return { failure: /^\w*Error\b.*/m.exec(stderr)?.[0] ?? failure };
  return { answer: JSON.parse(stdout.slice(stdout.lastIndexOf('\n') + 1)) as Answer };
}
