import fs from 'node:fs';
import path from 'node:path';
import { diffLines } from 'diff';
import type { PatchedFiles } from '../model/fix.js';
import type { Job } from '../protocol/job.cjs';
import { below, remove, setTime } from './entry.js';
import type { Place } from './place.js';

/** Python's cache of compiled code tells two versions of one size apart only by whole seconds. */
const STEP_MS = 2000;

/** Numbers each text that has been laid, so that it always has the same time and no other has that one. */
const versions = new Map<string, number>();

/** For each line of the new text, its number in the old one. 0 for a line that is new. */
function earlierLines(before: string, after: string): number[] {
  let line = 0;
  return diffLines(before, after, { ignoreWhitespace: true }).flatMap(({ added, removed, count }) => {
    const numbers = Array.from({ length: count }, () => (added ? 0 : ++line));
    return removed ? [] : numbers;
  });
}

/** Gives files of a copy other contents, until `lift` is called. `root` is the path of the project below its top. */
export function layPatch(copy: Place, root: string, patch: PatchedFiles): { lift(): void; lines: Job['patched'] } {
  const lay = (file: string, contents: string | Buffer, stats: { mode: number; mtimeMs: number }): void => {
    // What is written in place would pass through a link.
    remove(below(copy.top, file));
    fs.writeFileSync(below(copy.top, file), contents, { mode: stats.mode });
    setTime(below(copy.top, file), stats);
    copy.snapshot?.accept([file]);
  };
  const originals = Object.entries(patch).map(([name, text]) => {
    const file = path.posix.join(root, name);
    const target = below(copy.top, file);
    if (fs.realpathSync(target) !== path.resolve(target)) throw new Error(`${file} lies behind a link`);
    const [contents, stats] = [fs.readFileSync(target), fs.statSync(target)];
    const version = versions.get(text) ?? versions.set(text, versions.size + 1).size;
    lay(file, text, { mode: stats.mode, mtimeMs: stats.mtimeMs + version * STEP_MS });
    return { name, file, contents, stats, lines: earlierLines(contents.toString(), text) };
  });
  const lift = (): void => {
    copy.reset();
    for (const { file, contents, stats } of originals) lay(file, contents, stats);
  };
  return { lift, lines: Object.fromEntries(originals.map(({ name, lines }) => [name, lines])) };
}
