import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Project } from '../../model/project.js';
import { lockedVersion, readIfPresent } from './installed.js';

export const RUBY_EXTENSIONS = /\.rb$/;
const FILES_SAMPLED = 3;

export interface Signs {
  gem: string;
  /** Matches the text of a test file that can only be this runner's. */
  source: RegExp;
  /** Whether the project is laid out for this runner. */
  configured: boolean;
}

export function hasFile({ root }: Project, file: string): boolean {
  return existsSync(path.join(root, file));
}

/** The score for `Runner.detect`. */
export function detectGem(project: Project, { gem, source, configured }: Signs): number {
  const sample = project.files.slice(0, FILES_SAMPLED);
  if (sample.some((file) => RUBY_EXTENSIONS.test(file) && source.test(readIfPresent(project.root, file)))) return 3;
  if (configured) return 2;
  return lockedVersion(project, gem) ? 1 : 0;
}

/** Where among the words one of these programs is named, or -1. */
export function programIndex(argv: string[], ...names: string[]): number {
  const nameOf = (word: string): string => path.win32.basename(word).replace(/\.(exe|bat|cmd)$/i, '');
  return argv.findIndex((word) => !word.startsWith('-') && names.includes(nameOf(word)));
}
