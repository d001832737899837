import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Progress } from '../../model/progress.js';
import { showProblem } from '../../model/progress.js';
import type { Exceptions } from '../../model/restoration.js';
import { ancestors } from '../../system/paths.js';
import { type Changes, FOLDER, isSource, LINK, type Listing, listProject } from './listing.js';

const MOST_BYTES = 2 * 1024 ** 3;
const BACKUP = { files: 300, bytes: 64 * 1024 ** 2 };
const DATABASE = /\.(sqlite3?|db)(-wal|-shm|-journal)?$/;

export const isDatabase = (file: string): boolean => DATABASE.test(file);

const sizeOf = (stamp: string): number => Number.parseInt(stamp, 10) || 0;
const timeOf = (stamp: string): number => Number(stamp.split(' ')[1]);

function copy(from: string, to: string): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
}

/** Before the first run, saves the data files that tests are likeliest to change: databases, then the newest. */
export function backUp(root: string, baseline: Listing, folder: string, progress: Progress): void {
  const data = Object.entries(baseline)
    // Dotfiles and keys are where secrets live, and the journal holds none.
    .filter(([file, stamp]) => timeOf(stamp) > 0 && !isSource(file) && !/(^|\/)\.|\.(log|key|pem|env)$/.test(file))
    .sort(([a, left], [b, right]) => Number(isDatabase(b)) - Number(isDatabase(a)) || timeOf(right) - timeOf(left));
  let room = BACKUP.bytes;
  for (const [file, stamp] of data.slice(0, BACKUP.files)) {
    if (sizeOf(stamp) > room) continue;
    room -= sizeOf(stamp);
    try {
      copy(path.join(root, file), path.join(folder, file));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOSPC') throw error;
      showProblem(progress, `backing up ${file}`, error);
    }
  }
}

/** A throwaway copy of the project as it was before the first run. The user's own files are only read. */
export class ProjectCopy {
  readonly root: string;
  private readonly source: string;
  private readonly baseline: Listing;
  private readonly backups: string;
  private readonly touched: Set<string>;
  private built: Listing = {};

  static fits(baseline: Listing): boolean {
    return Object.values(baseline).reduce((sum, stamp) => sum + sizeOf(stamp), 0) <= MOST_BYTES;
  }

  constructor(source: string, baseline: Listing, changes: Changes, backups: string, scratch: string) {
    this.source = source;
    this.baseline = baseline;
    this.backups = backups;
    this.touched = new Set([...changes.modified, ...changes.removed]);
    this.root = mirrorSurroundings(source, fs.mkdtempSync(path.join(scratch, 'copy-')));
  }

  /** Undoes whatever the last probe did. */
  reset({ dirty = [], absent = [] }: Exceptions): void {
    const now = listProject(this.root) ?? {};
    const remove = (file: string): void => fs.rmSync(path.join(this.root, file), { recursive: true, force: true });
    const stale = Object.keys(now).filter((file) => !Object.hasOwn(this.built, file) || now[file] !== this.built[file]);
    stale.forEach(remove);
    for (const [file, stamp] of Object.entries(this.baseline)) {
      if (!fs.lstatSync(path.join(this.root, file), { throwIfNoEntry: false })) this.restore(file, stamp);
    }
    this.built = listProject(this.root) ?? {};
    for (const file of [...absent, ...dirty]) {
      const stats = fs.statSync(path.join(this.source, file), { throwIfNoEntry: false });
      if (!stats?.isDirectory()) remove(file);
      if (absent.includes(file) || !stats) continue;
      if (stats.isDirectory()) fs.mkdirSync(path.join(this.root, file), { recursive: true });
      else copy(path.join(this.source, file), path.join(this.root, file));
    }
  }

  private restore(file: string, stamp: string): void {
    const [original, backup, target] = [this.source, this.backups, this.root].map((base) => path.join(base, file)) as [
      string,
      string,
      string,
    ];
    if (stamp === FOLDER) fs.mkdirSync(target, { recursive: true });
    else if (stamp === LINK) link(original, target);
    else if (this.touched.has(file) && fs.existsSync(backup)) copy(backup, target);
    else {
      const committed =
        this.touched.has(file) &&
        spawnSync('git', ['show', `:./${file}`], { cwd: this.source, maxBuffer: BACKUP.bytes });
      if (committed && committed.status === 0) fs.writeFileSync(target, committed.stdout);
      else if (fs.existsSync(original)) copy(original, target);
    }
  }
}

/** A link within the project stays relative, so that what is written through it stays in the copy. */
function link(original: string, target: string): void {
  const stats = fs.lstatSync(original, { throwIfNoEntry: false });
  const own = stats?.isSymbolicLink() ? fs.readlinkSync(original) : undefined;
  if (stats) linkTo(own && !own.startsWith('..') ? own : original, target);
}

/** Windows grants symbolic links to few users, but junctions to all. A file is copied there. */
function linkTo(original: string, target: string): void {
  const absolute = path.resolve(path.dirname(target), original);
  if (process.platform !== 'win32') fs.symlinkSync(original, target);
  else if (fs.statSync(absolute, { throwIfNoEntry: false })?.isFile()) fs.copyFileSync(absolute, target);
  else fs.symlinkSync(absolute, target, 'junction');
}

/** A package of a monorepo reaches up for dependencies and configs, so the folders above it are mirrored in links. */
function mirrorSurroundings(source: string, into: string): string {
  const chain = ancestors(source).slice(0, -1);
  const top = chain.findLastIndex((folder) =>
    ['node_modules', '.git'].some((name) => fs.existsSync(path.join(folder, name))),
  );
  let mirror = into;
  for (let level = Math.max(top, 0); level >= 0; level -= 1) {
    const folder = chain[level] ?? source;
    mirror = path.join(mirror, path.basename(folder));
    fs.mkdirSync(mirror);
    const below = chain[level - 1];
    for (const name of below ? fs.readdirSync(folder) : []) {
      if (path.join(folder, name) !== below) linkTo(path.join(folder, name), path.join(mirror, name));
    }
  }
  return mirror;
}
