import { fstatSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Progress } from '../model/progress.js';
import { below, statsOf } from '../sandbox/entry.js';
import { isSource } from '../sandbox/file-kinds.js';
import { isOfCleanServers } from '../stores/servers/memory.js';
import { cacheFolder } from '../system/cache-folder.js';
import { isAlive } from '../system/is-alive.js';
import { ancestors, relativePath } from '../system/paths.js';
import { digest, Journal } from './journal.js';
import { allOf, compareListings, type Listing, listProject } from './project-listing.js';

const OLDEST_MS = 14 * 24 * 3600_000;
const MOST_JOURNALS = 50;
/** Variables that differ between two terminals or two attempts, and mean nothing to a test. */
const VOLATILE =
  /^(_|SHLVL|OLDPWD|COLUMNS|LINES|DISPLAY|WINDOWID|STY|NO_COLOR|FORCE_COLOR|COLORTERM)$|^(TERM|TMUX|SSH_|XDG_SESSION|ITERM|KITTY|VSCODE|WT_|GITHUB_|RUNNER_|CI_|npm_)/;

export interface OpenJournal {
  journal: Journal;
  /** The project's files before the first run. */
  baseline: Listing | undefined;
  resumed: boolean;
  /** For runs in the project itself: notes which files the tests have written, so that those do not count as the user's changes. */
  noteWritten(): void;
  close(keep: boolean): void;
}

function journalsFolder(fallback: string, progress: Progress): string {
  const folder = cacheFolder('journals');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(path.join(folder, '.writable'), '');
    return folder;
  } catch (error) {
    progress.show({ type: 'setback', code: 'journal-unwritable', error });
    return fallback;
  }
}

/** Journals are named `key.pid` while they are in use, and `key.0` afterwards. */
function unowned(journals: string): string[] {
  return readdirSync(journals).filter((name) => {
    const pid = /^[\da-f]{24}\.(\d+)$/.exec(name)?.[1];
    return pid !== undefined && (pid === '0' || Number(pid) === process.pid || !isAlive(Number(pid)));
  });
}

function prune(journals: string): void {
  const aged = unowned(journals)
    .map((name) => ({
      name,
      time: statSync(path.join(journals, name, 'journal.jsonl'), { throwIfNoEntry: false })?.mtimeMs ?? 0,
    }))
    .sort((left, right) => right.time - left.time);
  for (const [rank, { name, time }] of aged.entries()) {
    if (rank >= MOST_JOURNALS || Date.now() - time > OLDEST_MS)
      rmSync(path.join(journals, name), { recursive: true, force: true });
  }
}

/** A rename is atomic, so of two runs at once only one gets the old journal; the other starts its own. */
function claim(journals: string, key: string): { folder: string; wasKilled: boolean } {
  const own = path.join(journals, `${key}.${process.pid}`);
  for (const name of unowned(journals).filter((candidate) => candidate.startsWith(key))) {
    try {
      renameSync(path.join(journals, name), own);
      return { folder: own, wasKilled: !name.endsWith('.0') };
    } catch {
      // The other run was first.
    }
  }
  return { folder: own, wasKilled: false };
}

function usersChanged(baseline: Listing, now: Listing, written: Set<string>, wasKilled: boolean): boolean {
  const { created, modified, removed } = compareListings(baseline, now);
  // A probe that was killed in flight may have left new data files that nobody noted.
  return [...(wasKilled ? created.filter(isSource) : created), ...modified, ...removed].some(
    (file) => !written.has(file),
  );
}

/** The rest of the repository, such as the other packages of a workspace, by paths from the root. */
function listOutside(root: string, top: string): Listing | undefined {
  const listing = top === root ? undefined : listProject(top, root);
  const entries = Object.entries(listing ?? {}).map(([file, stamp]) => [relativePath(root, below(top, file)), stamp]);
  return listing && Object.fromEntries(entries);
}

/** The files that hold our own report, with their folders: those of `--output`, and those that a shell has opened for us. */
function reportFiles(root: string, outputs: string[], listing: Listing): string[] {
  const streams = [1, 2].map((descriptor) => fstatSync(descriptor)).filter((stats) => stats.isFile());
  const isStream = (file: string): boolean => streams.some(({ ino }) => ino === statsOf(below(root, file))?.ino);
  const named = outputs.flatMap((file) => ancestors(path.resolve(file))).map((file) => relativePath(root, file));
  return [...named, ...(streams.length > 0 ? Object.keys(listing).filter(isStream) : [])];
}

interface JournalSettings {
  fresh: boolean;
  /** The top of the repository. */
  top: string;
  /** The files of `--output`. */
  outputs: string[];
  /** A folder for the journal, if the cache cannot be written. */
  fallback: string;
  progress: Progress;
}

/** The journal of this command in this project. `identity` is whatever else decides the outcome of a probe. */
export function openJournal(
  root: string,
  identity: unknown,
  { fresh, top, outputs, fallback, progress }: JournalSettings,
): OpenJournal {
  const journals = journalsFolder(fallback, progress);
  prune(journals);
  // The environment goes in as a hash only.
  const environment = Object.entries(process.env).filter(([name]) => !VOLATILE.test(name));
  const key = digest([process.version, root, identity, environment.sort()]);
  const { folder, wasKilled } = claim(journals, key);
  const journal = new Journal(folder);
  const [now, outside] = [listProject(root), listOutside(root, top)];
  const [[stored], [storedOutside]] = [journal.stored<Listing>('baseline'), journal.stored<Listing>('outside')];
  const reports = reportFiles(root, outputs, { ...now, ...outside });
  const written = new Set([...journal.stored<string[]>('written').flat(), ...reports]);
  const resumed =
    !fresh &&
    isOfCleanServers(journal) &&
    !!stored &&
    !!now &&
    !usersChanged(stored, now, written, wasKilled) &&
    !(storedOutside && outside && usersChanged(storedOutside, outside, written, wasKilled));
  if (!resumed) {
    journal.clear();
    if (now) journal.write('baseline', now);
    if (outside) journal.write('outside', outside);
  }
  if (reports.length > 0) journal.write('written', reports);
  const baseline = resumed ? stored : now;
  const noteWritten = (): void => {
    const after = baseline && listProject(root);
    // A source that changes during a run is more likely the user's edit than a test's output.
    if (after)
      journal.write(
        'written',
        allOf(compareListings(baseline, after)).filter((file) => !isSource(file)),
      );
  };
  const close = (keep: boolean): void => {
    const released = path.join(journals, `${key}.0`);
    if (keep) rmSync(released, { recursive: true, force: true });
    try {
      if (keep) renameSync(journal.folder, released);
    } catch {
      // Another run of the same command has just left its journal there, which is as good.
    }
    rmSync(journal.folder, { recursive: true, force: true });
  };
  return { journal, baseline, resumed, noteWritten, close };
}
