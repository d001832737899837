// The words of a test's source and of a state's label: the best guess at which state a test touches.
import { ecosystems } from '../../ecosystems/registry.js';
import type { RunHistory } from '../../model/run-history.js';
import { LONGEST_TEST } from '../../search/policy.js';
import { withoutHome } from '../../text/labels.js';
import { linesOf } from './source-lines.js';

const NOISE_WORDS = new Set(['in', 'lib', 'src', ...ecosystems.flatMap(({ commonWords }) => commonWords)]);

export function wordsOf(text: string): string[] {
  return (text.match(/[A-Za-z_]\w+/g) ?? []).filter((word) => !NOISE_WORDS.has(word));
}

export function wordsOfLabel(label: string): string[] {
  return wordsOf(withoutHome(label));
}

/** How much of a state's label the victim's source and message mention, from 0 to 1. Its last word counts most. */
export function relevance(label: string, mentioned: Set<string>): number {
  const words = wordsOfLabel(label);
  const found = words.filter((word) => mentioned.has(word));
  return words.length === 0 ? 0 : (found.length / words.length + Number(mentioned.has(words.at(-1) ?? ''))) / 2;
}

/** Gives the lines of a test, or the top of a file. */
export type SourceOf = (place: { file: string; line?: number }) => string[];

export function sourcesIn(root: string, { run }: RunHistory): SourceOf {
  const files = new Map<string, { lines: string[]; starts: number[] }>();
  return ({ file, line = 1 }) => {
    const { lines, starts } = files.get(file) ?? {
      lines: linesOf(root, file),
      starts: run.declared.flatMap((test) => (test.file === file && test.line) || []),
    };
    files.set(file, { lines, starts });
    const end = starts.reduce(
      (least, start) => (start > line ? Math.min(least, start - 1) : least),
      line + LONGEST_TEST,
    );
    return lines.slice(line - 1, end);
  };
}

export const wordsIn = (...texts: string[][]): Set<string> => new Set(wordsOf(texts.flat().join('\n')));
