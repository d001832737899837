// Picks the red runs out of all the files that --from names.
import { UsageError } from '../model/usage-error.js';
import { inert } from '../text/terminal.js';
import { type InputFile, withInputFiles } from './input-files.js';
import { joinParts } from './junit-parts.js';
import { isGreen, parseSource, type Source } from './read-source.js';
import { aboutFile } from './text-input.js';

const FILES_LISTED = 10;

export interface Sources {
  sources: Source[];
  /** Where there were several files: those with the red runs, and each that could not be read. */
  selection?: { taken: string[]; of: number; unread: string[] };
}

interface Found {
  names: string[];
  source: Source;
}

async function readAll(files: InputFile[], runner: string | undefined): Promise<{ found: Found[]; unread: string[] }> {
  const found: Found[] = [];
  const unread: string[] = [];
  for (const { name, read } of files) {
    try {
      for (const source of await parseSource(read(), runner)) found.push({ names: [name], source });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      unread.push(`${name}: ${error.message}`);
    }
  }
  const junit = found.flatMap(({ names: [name = ''], source }) =>
    source.kind === 'JUnit file' ? { name, run: source.run } : [],
  );
  const joined = joinParts(junit).map(({ names, run }): Found => ({ names, source: { kind: 'JUnit file', run } }));
  return { found: [...found.filter(({ source }) => source.kind !== 'JUnit file'), ...joined], unread };
}

/** A retried step, the jobs of a matrix and a file that was saved twice all show the same run again. */
function withoutRepeats(found: Found[]): Found[] {
  const seen = new Set<string>();
  return found.filter(({ source }) => {
    const key = JSON.stringify(source, (name, value: unknown) =>
      /^(startedAt|format|version)$/.test(name) ? undefined : value,
    );
    return !seen.has(key) && seen.add(key);
  });
}

export function readSources(words: string[], runner?: string): Promise<Sources> {
  return withInputFiles(words, async (files) => {
    const [only] = files;
    if (only && files.length === 1) {
      const sources = await aboutFile(only.name, () => parseSource(only.read(), runner));
      // The repeats within a log are counted, and reported, when its runs are chosen.
      if (sources[0]?.kind === 'log') return { sources };
      return { sources: withoutRepeats(sources.map((source) => ({ names: [], source }))).map(({ source }) => source) };
    }
    const { found, unread } = await readAll(files, runner);
    const red = withoutRepeats(found.filter(({ source }) => !isGreen(source)));
    if (red.length === 0) {
      const green = found.flatMap(({ names }) => names.map((name) => `${name}: It names no failing test.`));
      throw new UsageError(
        `None of the ${files.length} files shows a failing test.`,
        'Give the log, JUnit file or recording of the run that failed.',
        [...new Set([...unread, ...green])].slice(0, FILES_LISTED).map(inert).join('\n'),
      );
    }
    const taken = [...new Set(red.flatMap(({ names }) => names))];
    return { sources: red.map(({ source }) => source), selection: { taken, of: files.length, unread } };
  });
}
