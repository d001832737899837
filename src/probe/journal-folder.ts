import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Progress } from '../model/progress.js';
import { isSource } from '../sandbox/file-kinds.js';
import { isOfCleanServers } from '../stores/servers/memory.js';
import { cacheFolder } from '../system/cache-folder.js';
import { isAlive } from '../system/is-alive.js';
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
function claim(journals: string, key: string): string {
  const own = path.join(journals, `${key}.${process.pid}`);
  for (const name of unowned(journals).filter((candidate) => candidate.startsWith(key))) {
    try {
      renameSync(path.join(journals, name), own);
      break;
    } catch {
      // The other run was first.
    }
  }
  return own;
}

function usersChanged(baseline: Listing, now: Listing, written: Set<string>): boolean {
  const { created, modified, removed } = compareListings(baseline, now);
  // A probe that was killed in flight may have left new data files that nobody noted.
  return [...created.filter(isSource), ...modified, ...removed].some((file) => !written.has(file));
}

/** The journal of this command in this project. `identity` is whatever else decides the outcome of a probe. */
export function openJournal(
  root: string,
  identity: unknown,
  { fresh, fallback, progress }: { fresh: boolean; fallback: string; progress: Progress },
): OpenJournal {
  const journals = journalsFolder(fallback, progress);
  prune(journals);
  // The environment goes in as a hash only.
  const environment = Object.entries(process.env).filter(([name]) => !VOLATILE.test(name));
  const key = digest([process.version, root, identity, environment.sort()]);
  const journal = new Journal(claim(journals, key));
  const now = listProject(root);
  const [stored] = journal.stored<Listing>('baseline');
  const resumed =
    !fresh &&
    isOfCleanServers(journal) &&
    !!stored &&
    !!now &&
    !usersChanged(stored, now, new Set(journal.stored<string[]>('written').flat()));
  if (!resumed) {
    journal.clear();
    if (now) journal.write('baseline', now);
  }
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
