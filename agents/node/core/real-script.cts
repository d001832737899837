import { realpathSync } from 'node:fs';

/** The real path of the script that Node was given, with `/`. */
export function realScript(script: string): string {
  try {
    return realpathSync(require.resolve(script)).replaceAll('\\', '/');
  } catch {
    // The argument is no script, as after `node -e`, so this process is not the runner.
    return '';
  }
}
