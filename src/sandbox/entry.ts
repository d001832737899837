// Single entries of a folder: how they are read, compared, copied and removed.
import fs from 'node:fs';
import path from 'node:path';
import { orElse } from '../system/or-else.js';

/** `utimes` rounds to microseconds. */
const TIME_SLACK_MS = 0.005;
const OWNER_MAY_ALL = 0o700;
const CHUNK_BYTES = 1 << 20;

export type Entry =
  { kind: 'link'; target: string } | { kind: 'file' | 'folder'; mode: number; size: number; mtimeMs: number };

/** Undefined for what is not there, or not ours to look at. */
export function statsOf(file: string): fs.Stats | undefined {
  return orElse(() => fs.lstatSync(file, { throwIfNoEntry: false }), undefined);
}

/** None for a folder that is gone, or not ours to read. */
export function contentsOf(folder: string): fs.Dirent[] {
  return orElse(() => fs.readdirSync(folder, { withFileTypes: true }), []);
}

/** Undefined also for a socket, a pipe or a device. */
export function entryAt(file: string, stats = statsOf(file)): Entry | undefined {
  if (stats?.isSymbolicLink()) return { kind: 'link', target: fs.readlinkSync(file) };
  const kind = stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
  return stats && kind && { kind, mode: stats.mode, size: stats.size, mtimeMs: stats.mtimeMs };
}

export const isSameTime = (left: { mtimeMs: number }, right: { mtimeMs: number }): boolean =>
  Math.abs(left.mtimeMs - right.mtimeMs) < TIME_SLACK_MS;

/** A folder is the same whatever it holds. */
export function isUntouched(before: Entry | undefined, now: Entry | undefined): boolean {
  if (!before || !now) return before === now;
  if (before.kind === 'link' || now.kind === 'link') return JSON.stringify(before) === JSON.stringify(now);
  if (before.kind !== now.kind || before.mode !== now.mode) return false;
  return before.kind === 'folder' || (before.size === now.size && isSameTime(before, now));
}

export function setTime(file: string, { mtimeMs }: { mtimeMs: number }): void {
  fs.utimesSync(file, mtimeMs / 1000, Math.max(0, mtimeMs) / 1000);
}

/** The file system shares the blocks where it can. An existing file keeps its inode, so whoever has it open sees this. */
export function copyContents(from: string, to: string): void {
  fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
}

/** Whether the file begins with all the bytes of the other. False if one cannot be read. */
export function beginsWith(file: string, other: string): boolean {
  const descriptors: number[] = [];
  try {
    for (const each of [file, other]) descriptors.push(fs.openSync(each, 'r'));
    const [whole = 0, start = 0] = descriptors;
    const length = Math.min(CHUNK_BYTES, fs.fstatSync(start).size + 1);
    const [left, right] = [Buffer.allocUnsafe(length), Buffer.allocUnsafe(length)];
    for (let size = fs.readSync(start, right); size > 0; size = fs.readSync(start, right))
      if (fs.readSync(whole, left, 0, size, null) < size || left.compare(right, 0, size, 0, size) !== 0) return false;
    return true;
  } catch {
    return false;
  } finally {
    for (const descriptor of descriptors) fs.closeSync(descriptor);
  }
}

/** Windows grants symbolic links to few users, but junctions to all. A file is copied there. */
export function makeLink(target: string, link: string): void {
  if (process.platform !== 'win32') {
    fs.symlinkSync(target, link);
    return;
  }
  const absolute = path.resolve(path.dirname(link), target);
  if (statsOf(absolute)?.isFile()) copyContents(absolute, link);
  else fs.symlinkSync(absolute, link, 'junction');
}

/** Removes an entry with all that it holds, also from folders that are read-only. It follows no link. */
export function remove(file: string, isFolder = statsOf(file)?.isDirectory()): void {
  try {
    if (isFolder) {
      fs.chmodSync(file, OWNER_MAY_ALL);
      for (const inner of contentsOf(file)) remove(file + path.sep + inner.name, inner.isDirectory());
      fs.rmdirSync(file);
    } else if (isFolder !== undefined) fs.unlinkSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
}

/** A path below a folder, with `/`, as a path of this system. */
export const below = (top: string, file: string): string => (file ? top + path.sep + file : top);

export const childOf = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name);

export const parentOf = (file: string): string => file.slice(0, Math.max(0, file.lastIndexOf('/')));

export const nameOf = (file: string): string => file.slice(file.lastIndexOf('/') + 1);
