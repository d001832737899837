import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';

export interface Clone {
  root: string;
  env: Record<string, string>;
  /** Removes what tests have left, which could decide the next run. Compiled modules stay. */
  clean(): Promise<void>;
}

/** A throwaway clone of a checkout, under the same name, for as long as `use` takes. */
export async function withClone<Value>(checkout: string, use: (clone: Clone) => Promise<Value>): Promise<Value> {
  const scratch = mkdtempSync(path.join(realpathSync(os.tmpdir()), 'mtbisect-ipflakies-'));
  const root = path.join(scratch, path.basename(checkout));
  const env = {
    // In place of installing the project.
    PYTHONPATH: root,
    // The projects need no plugin, and one that is installed beside pytest could shuffle their tests.
    PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
    XDG_CACHE_HOME: path.join(scratch, 'cache'),
  };
  const clean = async (): Promise<void> => {
    await execa('git', ['reset', '--quiet', '--hard'], { cwd: root });
    await execa('git', ['clean', '--quiet', '-fdx', '--exclude=__pycache__'], { cwd: root });
  };
  try {
    await execa('git', ['clone', '--quiet', '--shared', checkout, root]);
    return await use({ root, env, clean });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
