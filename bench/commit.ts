import { execaSync } from 'execa';

const git = (folder: string, ...args: string[]): string =>
  execaSync('git', args, { cwd: folder, reject: false }).stdout;

export const commitOf = (folder: string): string => git(folder, 'rev-parse', 'HEAD').slice(0, 7);

/** Pages do not count, as the benchmark writes one and none changes what it measures. */
export const hasChangedCode = (folder: string): boolean =>
  git(folder, 'status', '--porcelain', '--', '.', ':!*.md') !== '';
