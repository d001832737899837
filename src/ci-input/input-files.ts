// From the words after --from to the files that they mean: in a folder, by a glob, or inside a zip.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { UsageError } from '../model/usage-error.js';
import { aboutFile, MOST_BYTES, readText, textOf } from './text-input.js';
import { isZip, openZip } from './zip.js';

const MOST_FILES = 5000;

export interface InputFile {
  /** For people. The entries of a zip are named as if it were a folder. */
  name: string;
  /** In bytes, once it is out of its zip. */
  size: number;
  read(): AsyncIterable<string>;
}

function tooMany(): UsageError {
  return new UsageError(
    `There are more than ${MOST_FILES} files, which is the limit.`,
    'Name those of the job that failed.',
  );
}

function pathsOf(word: string): string[] {
  const stats = word === '-' ? undefined : statSync(word, { throwIfNoEntry: false });
  if (word === '-' || (stats && !stats.isDirectory())) return [word];
  if (!stats && !isDynamicPattern(word)) throw new UsageError('There is no such file.', 'Check the path.');
  const options = { ignore: ['**/node_modules/**'], expandDirectories: false };
  const found = stats
    ? globSync('**', { ...options, cwd: word, followSymbolicLinks: false }).map((file) => path.join(word, file))
    : globSync(word, { ...options, absolute: path.isAbsolute(word) });
  if (found.length === 0)
    throw new UsageError(stats ? 'The folder holds no file.' : 'No file matches it.', 'Check the path.');
  if (found.length > MOST_FILES) throw tooMany();
  return found;
}

/** GitHub's archive has each job's log whole, as `1_JOB.txt`, and again by step, in the folder `JOB`. */
function withoutSteps(files: InputFile[]): InputFile[] {
  const jobs = new Set(
    files.flatMap(({ name }) => {
      const job = /^-?\d+_(.+)\.txt$/.exec(path.basename(name))?.[1];
      return job ? path.join(path.dirname(name), job) : [];
    }),
  );
  return files.filter(({ name }) => !(name.endsWith('.txt') && jobs.has(path.dirname(name))));
}

/** Calls `work` with the files, each once, while their zips are open. */
export async function withInputFiles<Value>(
  words: string[],
  work: (files: InputFile[]) => Promise<Value>,
): Promise<Value> {
  const files: InputFile[] = [];
  const zips: { close(): void }[] = [];
  const seen = new Set<string>();
  const add = async (file: string): Promise<void> => {
    if (seen.has(path.resolve(file))) return;
    seen.add(path.resolve(file));
    if (file !== '-' && isZip(file)) {
      const zip = await openZip(file, MOST_FILES, tooMany);
      zips.push(zip);
      for (const { name, size, bytes } of zip.entries)
        files.push({ name: path.join(file, name), size, read: () => textOf(bytes()) });
    } else {
      files.push({ name: file, size: existsSync(file) ? statSync(file).size : 0, read: () => readText(file) });
    }
    if (files.length > MOST_FILES) throw tooMany();
  };
  try {
    for (const word of words) {
      const paths = await aboutFile(word, async () => pathsOf(word));
      paths.sort((left, right) => left.localeCompare(right, 'en', { numeric: true }));
      for (const file of paths) await aboutFile(file, () => add(file));
    }
    const wanted = withoutSteps(files);
    if (wanted.length === 0) throw new UsageError(`${words.join(', ')} holds no file.`, 'Download it again.');
    if (wanted.length > 1 && wanted.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES)
      throw new UsageError(
        'Unpacked, the files are larger than 4 GB, which is the limit.',
        'Name those of the job that failed.',
      );
    return await work(wanted);
  } finally {
    for (const zip of zips) zip.close();
  }
}
