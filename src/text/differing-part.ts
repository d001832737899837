import { cutShort, inertLines } from './terminal.js';

const MOST_LINES = 3;
const LONGEST_LINE = 160;
/** Characters shown before the first one that differs, in a line that is too long. */
const LEAD_IN = 30;

function linesOf(text: string): string[] {
  return inertLines(text)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

function excerpt(line: string, counterpart = ''): string {
  let same = 0;
  while (same < line.length && line[same] === counterpart[same]) same += 1;
  const from = line.length > LONGEST_LINE ? Math.max(0, same - LEAD_IN) : 0;
  return cutShort(from > 0 ? `…${line.slice(from).replace(/^[\udc00-\udfff]/, '')}` : line, LONGEST_LINE);
}

/** On one line, what a message says that the other does not; failing that, what it lacks. */
export function differingPart(message: string, other: string): string {
  const [ours, theirs] = [linesOf(message), linesOf(other)];
  const added = ours.filter((line) => !theirs.includes(line));
  const missing = theirs.filter((line) => !ours.includes(line));
  const joined = (lines: string[], counterparts: string[]): string =>
    lines
      .slice(0, MOST_LINES)
      .map((line, at) => excerpt(line, counterparts[at]))
      .join(' … ');
  if (added.length > 0) return joined(added, missing);
  if (missing.length > 0) return `the same message without ${joined(missing, [])}`;
  // The same lines, in another order or number.
  const firstMoved = ours.findIndex((line, at) => line !== theirs[at]);
  return joined(ours.slice(Math.max(0, firstMoved)), []);
}
