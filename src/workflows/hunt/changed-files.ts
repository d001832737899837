import { spawnSync } from 'node:child_process';
import { UsageError } from '../../model/usage-error.js';

/** The files under `root` that differ from where the branch left `ref`, committed or not. */
export function changedFiles(ref: string, root: string): Set<string> {
  const git = (...args: string[]): string => {
    const { status, stdout, stderr, error } = spawnSync('git', args, {
      cwd: root,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    if (status === 0) return stdout;
    throw new UsageError(
      `git cannot compare this checkout with "${ref}".`,
      'Name a branch or commit that it has. In CI, fetch the history (fetch-depth: 0).',
      error?.message ?? stderr,
    );
  };
  const base = git('merge-base', '--end-of-options', ref, 'HEAD').trim();
  const names =
    git('diff', '--name-only', '--relative', '-z', base, '--') +
    git('ls-files', '--others', '--exclude-standard', '-z');
  return new Set(names.split('\0').filter(Boolean));
}
