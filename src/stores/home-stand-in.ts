// A folder that a probe can take for the home folder. What it writes there does not reach the real one.
import fs from 'node:fs';
import path from 'node:path';
import {
  below,
  childOf,
  contentsOf,
  copyContents,
  type Entry,
  entryAt,
  makeLink,
  parentOf,
  setTime,
} from '../sandbox/entry.js';
import { isToolFolder } from '../sandbox/file-kinds.js';

const MOST_ENTRIES = 20_000;
const MOST_BYTES = 256 * 1024 ** 2;
/** Installed programs and their packages. They hold no data of the tests, and are too large to copy. */
const TOOLS =
  /^(\.(npm|yarn|pnpm-store|bun|nvm|fnm|volta|asdf|gem|bundle|rbenv|rubies|rvm|pyenv|virtualenvs|conda|cargo|rustup)|\.local\/(bin|lib)|(\.cache|\.local\/share|Library(\/Caches)?)\/(node|pnpm|yarn|fnm|mise|uv|gem|pip|pypoetry|virtualenvs|ms-playwright|puppeteer))$/;
/** The same, in a folder of any name. */
const MARKS_OF_TOOLS = ['pyvenv.cfg', 'conda-meta'];

export interface StandInSettings {
  home: string;
  standIn: string;
  /** The files to leave out, below the home folder and with `/`. What lies near them is copied first. */
  hidden: string[];
  /** Absolute paths that are given another place, such as the project's copy, or none. */
  replaced: Map<string, string | undefined>;
}

/** Copies what fits, and leaves out the rest. Gives the entries that it has made. */
export function makeStandIn({ home, standIn, hidden, replaced }: StandInSettings): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  const near = new Set(hidden.flatMap((file) => file.split('/').map((_, at, parts) => parts.slice(0, at).join('/'))));
  // Programs keep their settings in hidden folders.
  const queues: string[][] = [[''], [], []];
  const queueOf = (folder: string): number => (near.has(folder) ? 0 : /^(\.|Library)/.test(folder) ? 1 : 2);
  const visited = new Set<string>();
  let room = MOST_BYTES;

  const copy = (file: string): void => {
    const [from, to] = [below(home, file), below(standIn, file)];
    const isTool = TOOLS.test(file) || (!near.has(file) && MARKS_OF_TOOLS.some((name) => hasFile(from, name)));
    const target = replaced.has(from) ? replaced.get(from) : isTool ? from : undefined;
    if (target !== undefined) {
      makeLink(target, to);
      entries.set(file, { kind: 'link', target });
    }
    if (isTool || replaced.has(from) || hidden.includes(file) || isToolFolder(file)) return;
    // A link is followed, as what it leads to is the user's too.
    const entry = entryAt(from, fs.statSync(from));
    if (entry?.kind === 'file' && entry.size <= room) {
      room -= entry.size;
      copyContents(from, to);
      setTime(to, entry);
      entries.set(file, entry);
    } else if (entry?.kind === 'folder') {
      fs.mkdirSync(to);
      entries.set(file, entryAt(to) as Entry);
      const real = fs.realpathSync(from);
      if (!visited.has(real) || near.has(parentOf(file))) queues[queueOf(file)]?.push(file);
      visited.add(real);
    }
  };

  fs.mkdirSync(standIn);
  for (const queue of queues) {
    for (const folder of queue) {
      for (const { name } of entries.size < MOST_ENTRIES || near.has(folder) ? contentsOf(below(home, folder)) : []) {
        try {
          copy(childOf(folder, name));
        } catch (error) {
          // What is gone, or not ours to read, is left out.
          if ((error as NodeJS.ErrnoException).code === 'ENOSPC') throw error;
        }
      }
    }
  }
  return entries;
}

const hasFile = (folder: string, name: string): boolean => fs.existsSync(path.join(folder, name));
