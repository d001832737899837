import fs from 'node:fs';
import { below, remove, setTime } from './entry.js';
import type { Place } from './place.js';

/** Python's cache of compiled code tells two versions of one size apart only by whole seconds. */
const STEP_MS = 2000;

/** Numbers each text that has been laid, so that it always has the same time and no other has that one. */
const versions = new Map<string, number>();

/** Gives files of a copy other contents, until the function that it returns is called. Paths are below its top. */
export function layPatch(copy: Place, files: [file: string, text: string][]): () => void {
  const lay = (file: string, contents: string | Buffer, stats: { mode: number; mtimeMs: number }): void => {
    // What is written in place would pass through a link.
    remove(below(copy.top, file));
    fs.writeFileSync(below(copy.top, file), contents, { mode: stats.mode });
    setTime(below(copy.top, file), stats);
    copy.snapshot?.accept([file]);
  };
  const originals = files.map(([file, text]) => {
    const target = below(copy.top, file);
    if (fs.realpathSync(target) !== target) throw new Error(`${file} lies behind a link`);
    const [contents, stats] = [fs.readFileSync(target), fs.statSync(target)];
    const version = versions.get(text) ?? versions.set(text, versions.size + 1).size;
    lay(file, text, { mode: stats.mode, mtimeMs: stats.mtimeMs + version * STEP_MS });
    return { file, contents, stats };
  });
  return () => {
    copy.reset();
    for (const { file, contents, stats } of originals) lay(file, contents, stats);
  };
}
