import { execa } from 'execa';
import { UsageError } from '../../model/usage-error.js';
import { withProjectExecutables } from '../registry.js';

/** The version of a runtime, as a script of the project would find it: in node_modules/.bin, then on the PATH. */
export async function askVersion(program: string, root: string): Promise<string> {
  const env = withProjectExecutables({}, root);
  const { stdout, failed } = await execa(program, ['--version'], { cwd: root, env, reject: false });
  if (!failed) return stdout.trim().replace(/^v/, '');
  throw new UsageError(
    `${program} cannot be started in ${root}.`,
    `Install ${program}, or name another runner with --runner.`,
  );
}
