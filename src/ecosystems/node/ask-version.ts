import { UsageError } from '../../model/usage-error.js';
import { askProgram } from '../../system/programs.js';
import { withProjectExecutables } from '../registry.js';

/** The version of a runtime, as a script of the project would find it: in node_modules/.bin, then on the PATH. */
export function askVersion(program: string, root: string): string {
  const env = withProjectExecutables({}, root);
  const { stdout, failure } = askProgram([program, '--version'], { cwd: root, env });
  if (!failure) return stdout.trim().replace(/^v/, '');
  throw new UsageError(
    `${program} cannot be started in ${root}.`,
    `Install ${program}, or name another runner with --runner.`,
  );
}
