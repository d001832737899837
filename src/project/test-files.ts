import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { anyEcosystemHas, DEPENDENCY_GLOBS } from '../ecosystems/registry.js';
import { UsageError } from '../model/usage-error.js';
import { realRelativePath } from '../system/paths.js';

const MOST_FILES = 50_000;
const DEEPEST_SAMPLE = 4;
const NAMED_AS_TEST = /[._-](test|spec)\.\w+$|(^|\/)test[_-](?!helper)[^/]*$|(^|\/)__tests__\//i;

/** By its name, or by a folder that it lies in. */
export function looksLikeTest(file: string): boolean {
  return (
    anyEcosystemHas('testExtensions', file) && (NAMED_AS_TEST.test(file) || /(^|\/)(tests?|specs?)[/.]/i.test(file))
  );
}

export function inFolder(folder: string, everyFile = false): string[] {
  const sources = globSync('**/*', { cwd: folder, ignore: DEPENDENCY_GLOBS })
    .filter((file) => anyEcosystemHas('testExtensions', file) && !file.endsWith('.d.ts'))
    .sort();
  const isTest = (file: string): boolean => NAMED_AS_TEST.test(`${path.basename(folder)}/${file}`);
  const tests = sources.filter((file) => isTest(file) || (everyFile && !file.includes('/')));
  return (tests.length > 0 ? tests : sources).map((file) => path.join(folder, file));
}

/** Files, folders and globs as files relative to `root`, in the order given. */
export function expandFiles(patterns: string[], root: string, everyFile = false): string[] {
  const files = patterns.flatMap((pattern) => {
    const absolute = path.resolve(root, pattern);
    if (existsSync(absolute) && !statSync(absolute).isDirectory()) return [absolute];
    if (!existsSync(absolute) && !isDynamicPattern(pattern)) {
      throw new UsageError(`There is no such file: ${pattern}`, `Check the path. It is read from ${root}.`);
    }
    const found = existsSync(absolute)
      ? inFolder(absolute, everyFile)
      : globSync(pattern, { cwd: root, ignore: DEPENDENCY_GLOBS }).sort();
    if (found.length > 0) return found;
    throw new UsageError(`No test file matches ${pattern}`, `Check the pattern. It is read from ${root}.`);
  });
  if (files.length > MOST_FILES) {
    throw new UsageError(
      `${files.length} test files are past the limit of ${MOST_FILES}.`,
      'Name only the files of the shard that failed.',
    );
  }
  return [...new Set(files.map((file) => realRelativePath(root, file)))];
}

/** The test files near the top of a project, the nearest first, to tell its runner by. */
export function sampleTestFiles(root: string): string[] {
  const ignore = [...DEPENDENCY_GLOBS, '**/{fixtures,vendor,dist,e2e}/**'];
  const depthOf = (file: string): number => file.split('/').length;
  return globSync('**/*{test,spec}*', { cwd: root, ignore, deep: DEEPEST_SAMPLE })
    .filter((file) => anyEcosystemHas('testExtensions', file) && NAMED_AS_TEST.test(file))
    .sort((left, right) => depthOf(left) - depthOf(right) || left.localeCompare(right));
}
