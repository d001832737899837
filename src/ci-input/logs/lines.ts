// From the text of a CI log to the lines that the runner printed.

/** The rest of a longer line is dropped. It also bounds the time that any pattern spends on one line. */
const LONGEST_LINE = 2000;

const ESCAPE = '\u001b';
const BELL = '\u0007';
/** Jenkins's hidden notes; strings such as Buildkite's timestamps and links; colours and cursor moves. */
const ESCAPES = new RegExp(
  `${ESCAPE}\\[8mha:[^${ESCAPE}]*|${ESCAPE}[\\]_][^${BELL}${ESCAPE}]*(?:${BELL}|${ESCAPE}\\\\)?|${ESCAPE}\\[[0-?]*[ -/]*[@-~]`,
  'g',
);

const PREFIX = new RegExp(
  `^(?:${[
    '\\uFEFF',
    // `gh run view --log` puts the job and the step first.
    '[^\\t]{1,200}\\t[^\\t]{1,200}\\t(?=\\uFEFF?\\d{4}-)',
    // GitHub Actions, GitLab with its stream code, Jenkins, and `docker logs -t`.
    '\\[?\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d:\\d\\d(?:[.,]\\d+)?(?:Z|[+-]\\d\\d:?\\d\\d)?\\]?(?: [\\da-f]{2}[OE][ +]| |$)',
    // Jenkins's own clock is followed by two spaces.
    '\\[\\d\\d:\\d\\d:\\d\\d\\](?: |$)|\\d\\d:\\d\\d:\\d\\d(?: {1,2}|$)',
    'section_(?:start|end):\\d+:\\S*',
    '##\\[(?:group|error)\\]|::group::',
    // docker compose, docker build, turbo, `pnpm -r` and concurrently.
    '[\\w.-]{1,80} {1,80}\\|(?: |$)',
    '#\\d+ \\d+\\.\\d+(?: |$)',
    '[@\\w./-]{1,100}[: ](?:test|ci|spec|unit)[\\w:-]{0,40}:(?: |$)',
    '\\[[\\w:-]{1,30}\\](?: |$)',
  ].join('|')})+`,
);

function cleanLine(raw: string): string {
  const plain = raw.includes(ESCAPE) ? raw.replace(ESCAPES, '') : raw;
  return plain.replace(PREFIX, '').trimEnd();
}

/** Calls back with each line that is not empty. A lone carriage return ends a line too. */
export async function forEachLine(text: AsyncIterable<string>, take: (line: string) => void): Promise<void> {
  let partial = '';
  const emit = (raw: string): void => {
    const line = raw && cleanLine(raw.slice(0, LONGEST_LINE));
    if (line) take(line);
  };
  for await (const piece of text) {
    const lines = piece.split(/[\r\n]/);
    lines[0] = partial + lines[0];
    partial = lines.pop()?.slice(0, LONGEST_LINE) ?? '';
    for (const line of lines) emit(line);
  }
  emit(partial);
}
