import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Project } from '../../model/project.js';
import { UsageError } from '../../model/usage-error.js';
import { findUp } from '../../system/paths.js';
import { askProgram } from '../../system/programs.js';

export interface Gem {
  name: string;
  /** Ruby code that prints the version. */
  printVersion: string;
}

export interface InstalledGem {
  version: string;
  /** The words that go before `ruby` or `rspec`: `bundle exec`, or none. */
  bundler: string[];
}

/** The text of a file of the project; empty where there is none. */
export function readIfPresent(root: string, file: string): string {
  const absolute = path.resolve(root, file);
  return existsSync(absolute) ? readFileSync(absolute, 'utf8') : '';
}

/** The version that the project's lockfile pins, which is looked for where Bundler would. */
export function lockedVersion({ root, command }: Project, name: string): string | undefined {
  const chosen = command?.env.BUNDLE_GEMFILE ?? process.env.BUNDLE_GEMFILE;
  const gemfile = chosen || findUp(root, 'Gemfile', 'gems.rb');
  if (!gemfile) return undefined;
  const lockfile = gemfile.endsWith('gems.rb') ? gemfile.replace(/rb$/, 'locked') : `${gemfile}.lock`;
  return new RegExp(`^ {4}${name} \\((\\d[^)]*)\\)`, 'm').exec(readIfPresent(root, lockfile))?.[1];
}

/** Takes Bundler only where there is a lockfile, because `bundle exec` would write one. */
export function findGem(project: Project, { name, printVersion }: Gem): InstalledGem {
  const locked = lockedVersion(project, name);
  if (locked) return { version: locked, bundler: ['bundle', 'exec'] };
  const { root, command, loadPath } = project;
  const args = [...loadPath.map((folder) => `-I${folder}`), '-e', printVersion];
  const answer = askProgram(['ruby', ...args], { cwd: root, env: command?.env });
  // The project's own command may know of a Ruby or a bundle that we do not.
  if (!answer.failure || command) {
    const bundler = command?.text.includes('bundle exec ') ? ['bundle', 'exec'] : [];
    return { version: answer.failure ? 'unknown' : answer.stdout, bundler };
  }
  if (answer.isMissing) {
    throw new UsageError('Ruby is not on the PATH.', 'Install it, or say how the tests start with --cmd.');
  }
  throw new UsageError(
    `The ${name} gem is not installed.`,
    "Install the project's gems (bundle install), or name another runner with --runner.",
    answer.stderr,
  );
}
