import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { maskSecrets } from '../text/secrets.js';

/** `git apply` needs at least one. */
const LINES_AROUND = [3, 2, 1];

/**
 * It has no `diff --git` line, so Git reads its paths from the current folder and not from the top of the repository.
 * The lines around a change are as few as it takes to keep a secret out.
 */
export function diffOf(file: string, before: string, after: string, secrets: string[]): string {
  const diffs = LINES_AROUND.map((context) =>
    createTwoFilesPatch(`a/${file}`, `b/${file}`, before, after, undefined, undefined, {
      context,
      headerOptions: FILE_HEADERS_ONLY,
    }),
  );
  const diff = diffs.find((text) => maskSecrets(text, secrets) === text) ?? (diffs.at(-1) as string);
  // A tab tells Git where a name with spaces ends.
  return diff.replace(/^(--- a\/.* .*)\n(\+\+\+ .*)\n/, '$1\t\n$2\t\n');
}
