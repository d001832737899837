import { elapsed } from '../elapsed.cjs';

interface Mark {
  offset: number;
  line: number;
}

const LONGEST_MS = 3000;
/** Comments and strings, which are passed over; or else the gap before what may be a statement. */
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[\s\S]|[^`\\])*`|(?<gap>(?:^|\n|(?<=(?:=>|\))\s*\{))[ \t]*)(?=[A-Za-z_$])|\n/g;
/** What follows these is their body, which a mark would push out. */
const OPEN_ENDED = /(?:^|\n)\s*(?:\}?\s*else|(?:\}?\s*else )?(?:if|for|while)\b.*\)|do)\s*$|(?:[=:?,(|&+*.[-]|=>)\s*$/;

function candidatesIn(source: string): Mark[] {
  const marks: Mark[] = [];
  let line = 1;
  for (const { 0: text, index, groups } of source.matchAll(TOKEN)) {
    line += text.split('\n').length - 1;
    const before = source.slice(Math.max(0, index - 300), index);
    if (groups?.gap !== undefined && !OPEN_ENDED.test(before)) marks.push({ offset: index + text.length, line });
  }
  return marks;
}

/**
 * Puts a statement before each statement that starts a line or a block. There is no syntax tree to be had, so the
 * places are guessed, and those that the parser rejects, as in an object or a class, are found by halving.
 */
export function markStatements(
  source: string,
  markAt: (line: number) => string,
  parses: (text: string) => boolean,
): string {
  const deadline = elapsed() + LONGEST_MS;
  const insert = (marks: Mark[]): string =>
    marks.map(({ offset, line }, at) => source.slice(marks[at - 1]?.offset ?? 0, offset) + markAt(line)).join('') +
    source.slice(marks.at(-1)?.offset ?? 0);
  const accepted = (marks: Mark[]): Mark[] => {
    if (elapsed() > deadline) throw new Error('The file is too large to mark.');
    if (parses(insert(marks))) return marks;
    const half = marks.length >> 1;
    return half === 0 ? [] : [...accepted(marks.slice(0, half)), ...accepted(marks.slice(half))];
  };
  return insert(accepted(candidatesIn(source)));
}
