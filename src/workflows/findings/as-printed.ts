// A reader compares the report with what the printed command gives, so the message and the line are that command's.
import path from 'node:path';
import { type Failure, failureKey } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { maskSecrets } from '../../text/secrets.js';
import { cutShort } from '../../text/terminal.js';

const LONGEST_LINE = 200;
const MOST_LINES = 4;

/** The statement that begins on this line, or that a chain of calls on it belongs to. */
function statementAt(lines: string[], at: number): string {
  const begins = (text: string, index: number): boolean => index <= at && !/^\s*[.)\]}]/.test(text);
  const from = lines[at]?.trim().startsWith('.') ? Math.max(0, lines.findLastIndex(begins), at - MOST_LINES + 1) : at;
  const isOpen = (text: string): boolean => text.split(/[([{]/).length > text.split(/[)\]}]/).length;
  let to = at + 1;
  while (to < lines.length && to - from < MOST_LINES && isOpen(lines.slice(from, to).join(''))) to += 1;
  const indent = lines[from]?.search(/\S/) ?? 0;
  const shown = lines.slice(from, to).map((text) => text.replace(new RegExp(`^\\s{0,${indent}}`), '').trimEnd());
  return maskSecrets(shown.join('\n')).replace(/.+/g, (text) => cutShort(text, LONGEST_LINE));
}

/** The first of the printed places that lies in the test. `lines` are its own, from the one that declares it. */
export function failingLine(
  places: string[],
  { file, line: first }: Finding['victim'],
  lines: string[],
): Finding['failedAt'] {
  if (first === undefined) return undefined;
  const offsets = places.flatMap((place) => {
    const [, name = '', line] = /^(.+):(\d+)$/.exec(place) ?? [];
    return path.posix.basename(file).endsWith(name) ? Number(line) - first : [];
  });
  // Runners also print where a test is declared, which is the failing line only if that is all of it.
  const isOneLine = /\b(?:expect|assert\w*|should|throw)\s*[.({ ]\s*(?:new |\w+\s*[.(,)=])/.test(
    lines[0]?.replace(/(['"`]).*?\1/, '') ?? '',
  );
  const at = offsets.find((offset) => (offset > 0 && offset < lines.length) || (offset === 0 && isOneLine));
  return at === undefined ? undefined : { file, line: first + at, source: statementAt(lines, at) };
}

export const messageOfCommand = ({ reproduce }: Pick<Finding, 'reproduce'>, victim: Failure): string | undefined =>
  reproduce?.messages?.get(failureKey(victim));
