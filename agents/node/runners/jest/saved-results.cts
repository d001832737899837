import fs from 'node:fs';
import path from 'node:path';
import type { Job } from '../../../../src/protocol/job.cjs';

/** By the path of each file: whether it passed, and its duration. */
export type Results = Record<string, [passed: 0 | 1, duration: number]>;

function read(file: string): Results {
  try {
    return JSON.parse(fs.readFileSync(file, 'utf8')) as Results;
  } catch {
    // Jest too takes a damaged cache for none.
    return {};
  }
}

/** Jest files the results of the user's last run under the project's path, so in a copy it would not find them. */
export function resultsOfOriginal(cacheFolder: string, { top, copy }: NonNullable<Job['original']>): Results {
  const names = fs.existsSync(cacheFolder) ? fs.readdirSync(cacheFolder) : [];
  const entries = names
    .filter((name) => name.startsWith('perf-cache-'))
    .map((name) => path.join(cacheFolder, name))
    .map((file) => ({ file, time: fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((left, right) => left.time - right.time)
    .flatMap(({ file }) => Object.entries(read(file)));
  const own = entries.filter(([file]) => file.startsWith(top + path.sep));
  return Object.fromEntries(own.map(([file, result]) => [copy + file.slice(top.length), result]));
}
