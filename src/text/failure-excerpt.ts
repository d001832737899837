// A failure's message often ends in a long comparison of two values, of which few lines differ.
import { cutShort } from './terminal.js';

/** A line of a diff, also after pytest's `E`. */
const DIFFERS = /^\s*(?:E\s+)?[-+](?![-+]{2})\s*\S/;
/** The lines that say which sign is whose. */
const LEGEND = /^\s*[-+] ?(?:expected|received|actual|snapshot)\b/i;
const FIRST_LINES = 1;

/** The lines without those between the first and the one before the first that differs. */
function fromTheDifference(lines: string[]): string[] {
  const first = lines.findIndex((line, at) => at > 0 && DIFFERS.test(line) && !LEGEND.test(line));
  const kept = lines.slice(0, Math.max(0, first - 1)).filter((line, at) => at < FIRST_LINES || LEGEND.test(line));
  return kept.length < first - 1 ? [...kept, '…', ...lines.slice(first - 1)] : lines;
}

const showsDifference = (lines: string[]): boolean =>
  lines.slice(1, -1).some((line) => DIFFERS.test(line) && !LEGEND.test(line));

/** About `most` lines of a message, among them the first that differs. */
export function excerptOf(lines: string[], most: number): string[] {
  if (lines.length <= most || showsDifference(lines.slice(0, most))) return lines.slice(0, most);
  const shortened = fromTheDifference(lines);
  return shortened.slice(0, shortened === lines ? most : Math.max(most, shortened.indexOf('…') + 4));
}

/** The message within this length. */
export function keepingTheDifference(message: string, longest: number): string {
  const isKept = message.length <= longest || showsDifference(message.slice(0, longest).split('\n'));
  return cutShort(isKept ? message : fromTheDifference(message.split('\n')).join('\n'), longest);
}
