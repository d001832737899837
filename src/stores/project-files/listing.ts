import { lstatSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { anyEcosystemHas, ecosystems } from '../../ecosystems/registry.js';
import { escapeRegex } from '../../text/regex.js';

const MOST_ENTRIES = 100_000;
const UNWALKED_FOLDERS = ['.git', '.hg', ...ecosystems.flatMap(({ dependencyFolders }) => dependencyFolders)];
/** Folders that hold no state of the tests, and are too large to walk. A copy of the project links to them. */
const DEPENDENCIES = new RegExp(`(^|/)(${UNWALKED_FOLDERS.map(escapeRegex).join('|')})$`);
/** What runs write as a matter of course, in any language. */
const BYPRODUCT = /(^|\/)(log|logs|coverage|\.cache)(\/|$)|\.log$/;
const DOTENV = /(^|\/)\.env[.\w]*$/;

export const FOLDER = 'folder';
export const LINK = 'link';

/** For each path in a project: `folder`, `link`, or a file's size and time. */
export type Listing = Record<string, string>;

export interface Changes {
  created: string[];
  modified: string[];
  removed: string[];
}

export const isSource = (file: string): boolean => DOTENV.test(file) || anyEcosystemHas('sources', file);

const isByproduct = (file: string): boolean => BYPRODUCT.test(file) || anyEcosystemHas('byproducts', file);

/** Undefined for a tree that is too large to watch. */
export function listProject(root: string): Listing | undefined {
  const listing: Listing = Object.create(null);
  const folders = [''];
  let count = 0;
  for (const folder of folders) {
    for (const name of namesIn(path.join(root, folder))) {
      const file = folder ? `${folder}/${name}` : name;
      const stats = lstatSync(path.join(root, file), { throwIfNoEntry: false });
      if (++count > MOST_ENTRIES) return undefined;
      if (stats?.isSymbolicLink() || DEPENDENCIES.test(file)) listing[file] = LINK;
      else if (stats?.isFile()) listing[file] = `${stats.size} ${stats.mtimeMs}`;
      else if (stats?.isDirectory()) {
        listing[file] = FOLDER;
        folders.push(file);
      }
    }
  }
  return listing;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // What we may not read, the tests cannot have written.
    return [];
  }
}

export function compareListings(before: Listing, after: Listing): Changes {
  const paths = (listing: Listing): string[] =>
    Object.keys(listing).filter((file) => !isByproduct(file) && !DEPENDENCIES.test(file));
  return {
    created: paths(after).filter((file) => !Object.hasOwn(before, file)),
    modified: paths(after).filter((file) => Object.hasOwn(before, file) && before[file] !== after[file]),
    removed: paths(before).filter((file) => !Object.hasOwn(after, file)),
  };
}

export const allOf = ({ created, modified, removed }: Changes): string[] => [...created, ...modified, ...removed];
