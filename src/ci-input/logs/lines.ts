// From the text of a CI log to the lines that the runner printed.
import { detach } from '../../runners/log-dialect.js';

/** The rest of a longer line is dropped. It also bounds the time that any pattern spends on one line. */
const LONGEST_LINE = 2000;

const ESCAPE = '\u001b';
const BELL = '\u0007';
/** Jenkins's hidden notes; strings such as Buildkite's timestamps and links; colours and cursor moves. */
const ESCAPES = new RegExp(
  `${ESCAPE}\\[8mha:[^${ESCAPE}]*|${ESCAPE}[\\]_][^${BELL}${ESCAPE}]*(?:${BELL}|${ESCAPE}\\\\)?|${ESCAPE}\\[[0-?]*[ -/]*[@-~]`,
  'g',
);
/** The escape character as `gh`, `cat -v` and editors spell it. */
const SPELT_ESCAPE = /(?:\^\[|[␛\uFFFD])(?=\[[\d;?]{0,30}[A-KSTfhlm]|\]8;)/g;
/** A colour whose escape character was lost in pasting. `[5m]` and `[12ms]` are durations. */
const BARE_COLOUR = /\[\d{1,3}(?:;\d{1,3}){0,9}m(?!s?\])/g;

/** What is put before a line, one after another. A group is the name of the output that the line belongs to. */
const PREFIX = new RegExp(
  [
    '\\uFEFF',
    // `gh run view --log` puts the job and the step first.
    '\\t?([^\\t]{1,200}\\t[^\\t]{1,200}\\t)(?=\\uFEFF?\\d{4}-)',
    // A quotation.
    ' {0,3}>(?: |$|(?=>))',
    // GitHub Actions, GitLab with its stream code, Jenkins, and `docker logs -t`.
    '\\s{0,8}\\[?\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d:\\d\\d(?:[.,]\\d+)?(?:Z|[+-]\\d\\d:?\\d\\d)?\\]?(?: [\\da-f]{2}[OE][ +]| |$)',
    // Jenkins's own clock is followed by two spaces.
    '\\[\\d\\d:\\d\\d:\\d\\d\\](?: |$)|\\d\\d:\\d\\d:\\d\\d(?: {1,2}|$)',
    'section_(?:start|end):\\d+:\\S*',
    '##\\[(?:group|error)\\]|::group::|➤ YN0000: ',
    // docker compose and docker build.
    '([\\w.-]{1,80}) {1,80}\\|(?: |$)',
    '(#\\d+) \\d+\\.\\d+(?: |$)',
    // turbo, `pnpm -r` and `bun --filter`: the package and its script.
    '([@\\w./-]{1,100}[: ](?:test|ci|spec|unit)[\\w:-]{0,40}):(?: |$)',
    '\\s{0,8}([@a-z][\\w./-]{0,100}:\\w[\\w:-]{0,40}|[@\\w.-]{1,50}/[\\w./-]{1,100} [\\w:-]{1,40}):(?: |$)',
    // lerna and nx: the package alone. Bun's heading of a file looks the same.
    '([@a-z][\\w./-]{0,100})(?:: |(?<!\\.[cm]?[jt]sx?):$)',
    // concurrently and `yarn workspaces foreach`. The workers of pytest-xdist are parts of one run.
    '\\[(?!gw\\d+\\])([@\\w:./-]{1,100})\\]:?(?: |$)',
  ].join('|'),
  'y',
);
const MOST_PREFIXES = 8;

export interface Line {
  text: string;
  /** The job, container and package whose output it is, as far as its prefixes say, the outermost first. */
  labels: string[];
}

function cleanLine(raw: string): Line {
  const plain = raw
    .replace(SPELT_ESCAPE, ESCAPE)
    .replace(ESCAPES, '')
    .replace(BARE_COLOUR, '')
    .replace(/[\u00a0\u2007\u202f]/g, ' ');
  const labels: string[] = [];
  let start = 0;
  for (let count = 0; count < MOST_PREFIXES; count += 1) {
    PREFIX.lastIndex = start;
    const prefix = PREFIX.exec(plain);
    if (!prefix) break;
    start = PREFIX.lastIndex;
    const label = prefix.slice(1).find(Boolean);
    if (label) labels.push(detach(label));
  }
  const text = plain.slice(start).trimEnd();
  // Each of many outputs remembers some of its lines.
  return { text: labels.length > 0 ? detach(text) : text, labels };
}

/** Calls back with each line that is not empty. A lone carriage return ends a line too. */
export async function forEachLine(text: AsyncIterable<string>, take: (line: Line) => void): Promise<void> {
  let partial = '';
  const emit = (raw: string): void => {
    if (!raw) return;
    const line = cleanLine(raw.slice(0, LONGEST_LINE));
    if (line.text) take(line);
  };
  for await (const piece of text) {
    const lines = piece.split(/[\r\n]/);
    lines[0] = partial + lines[0];
    partial = lines.pop()?.slice(0, LONGEST_LINE) ?? '';
    for (const line of lines) emit(line);
  }
  emit(partial);
}
