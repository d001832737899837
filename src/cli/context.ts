// What someone who has only the repository must know to get the same failure.
import path from 'node:path';
import { ecosystems } from '../ecosystems/registry.js';
import type { Report } from '../report/report.js';
import { isSource } from '../sandbox/file-kinds.js';
import { packageVersion } from '../system/package-files.js';
import { askProgram } from '../system/programs.js';

const MOST_NAMED = 20;
const BUILT = /(?:^|\/)(?:dist|lib|out|build|esm|cjs)\/$/;

interface Checkout {
  commit?: string;
  folder?: string;
  uncommitted: string[];
  /** The folders of built files that Git ignores. */
  built: string[];
}

/** Paths are from the top of the repository. */
export function checkoutAt(cwd: string): Checkout {
  const git = (...args: string[]): string | undefined => {
    // Without that flag `git status` writes the index.
    const { stdout, failure } = askProgram(['git', '--no-optional-locks', ...args], { cwd });
    return failure ? undefined : stdout;
  };
  const commit = git('rev-parse', '--verify', '-q', 'HEAD');
  if (!commit) return { uncommitted: [], built: [] };
  const status =
    git('status', '--porcelain', '-z', '--no-renames', '--untracked-files=all', '--ignored=matching') ?? '';
  const entries = status.split('\0').map((entry) => ({ state: entry.slice(0, 2), file: entry.slice(3) }));
  // A new log or report changes nothing for the tests.
  const differs = ({ state, file }: (typeof entries)[number]): boolean =>
    state === '??' ? isSource(file) && !file.includes('node_modules/') : file !== '' && state !== '!!';
  return {
    commit,
    folder: git('rev-parse', '--show-prefix')?.replace(/\/$/, ''),
    uncommitted: entries.filter(differs).map(({ file }) => file),
    built: entries
      .filter(({ state, file }) => state === '!!' && BUILT.test(file))
      .map(({ file }) => path.posix.join(file, '.')),
  };
}

/** `hasScripts`: the tests are JavaScript. `written`: the files that the test script's own steps have made. */
export function contextOf(
  cwd: string,
  { commit, folder, uncommitted, built }: Checkout,
  { hasScripts, written }: { hasScripts: boolean; written: string[] },
): Report['context'] {
  const [{ install, build } = {}] = ecosystems.flatMap(({ scripts }) => (hasScripts && scripts?.setUp(cwd)) || []);
  const few = (files: string[]): string[] | undefined => (files.length > 0 ? files.slice(0, MOST_NAMED) : undefined);
  const folders = few(built.filter((place) => !written.some((file) => file.startsWith(`${place}/`))));
  return {
    mtbisect: packageVersion(),
    node: process.versions.node,
    platform: `${process.platform} ${process.arch}`,
    ...{ commit, uncommitted: few(uncommitted), folder, install },
    prebuilt: folders && build ? { folders, command: build } : undefined,
  };
}
