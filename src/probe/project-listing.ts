// The journal's record of the project's files, by which it tells that it no longer applies.
import path from 'node:path';
import { childOf, contentsOf, statsOf } from '../sandbox/entry.js';
import { isByproduct, isToolFolder } from '../sandbox/file-kinds.js';

const MOST_ENTRIES = 100_000;

/** For each path in a project: `folder`, `link`, or a file's size and time. */
export type Listing = Record<string, string>;

export interface Changes {
  created: string[];
  modified: string[];
  removed: string[];
}

/** Undefined for a tree that is too large to watch. `without` is a folder that is not entered. */
export function listProject(root: string, without?: string): Listing | undefined {
  const listing: Listing = Object.create(null);
  const folders = [''];
  let count = 0;
  for (const folder of folders) {
    for (const { name } of contentsOf(path.join(root, folder))) {
      const file = childOf(folder, name);
      const stats = statsOf(path.join(root, file));
      if (++count > MOST_ENTRIES) return undefined;
      if (stats?.isSymbolicLink() || isToolFolder(file)) listing[file] = 'link';
      else if (stats?.isFile()) listing[file] = `${stats.size} ${stats.mtimeMs}`;
      else if (stats?.isDirectory()) {
        listing[file] = 'folder';
        if (path.join(root, file) !== without) folders.push(file);
      }
    }
  }
  return listing;
}

export function compareListings(before: Listing, after: Listing): Changes {
  const paths = (listing: Listing): string[] =>
    Object.keys(listing).filter((file) => !isByproduct(file) && !isToolFolder(file));
  return {
    created: paths(after).filter((file) => !Object.hasOwn(before, file)),
    modified: paths(after).filter((file) => Object.hasOwn(before, file) && before[file] !== after[file]),
    removed: paths(before).filter((file) => !Object.hasOwn(after, file)),
  };
}

export const allOf = ({ created, modified, removed }: Changes): string[] => [...created, ...modified, ...removed];
