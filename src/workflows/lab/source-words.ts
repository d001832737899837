import { readFileSync } from 'node:fs';
import path from 'node:path';
import { showProblem } from '../../model/progress.js';
import type { RunHistory } from '../../model/run-history.js';
import { wordsOf } from '../isolate/guesses.js';
import type { Tools } from './tools.js';

const MOST_LINES = 60;

/** The words in the source of these tests, or at the top of these files: the best guess at what they touch. */
export function wordsAt(
  { open, progress }: Tools,
  history: RunHistory,
  places: { file: string; line?: number }[],
  also = '',
): Set<string> {
  const sources = places.map(({ file, line = 1 }) => {
    const ends = history.run.declared.flatMap((test) =>
      test.file === file && (test.line ?? 0) > line ? (test.line ?? 0) - 1 : [],
    );
    try {
      const lines = readFileSync(path.resolve(open.project.root, file), 'utf8').split('\n');
      return lines
        .slice(
          line - 1,
          ends.reduce((end, other) => Math.min(end, other), line + MOST_LINES),
        )
        .join('\n');
    } catch (error) {
      showProblem(progress, 'reading the source of a test', error);
      return '';
    }
  });
  return new Set(wordsOf([also, ...sources].join('\n')));
}
