// Gives a copy a repository of its own: index, refs, stash and config. Only the objects are shared, for reading.
import fs from 'node:fs';
import path from 'node:path';
import type { Relocation } from '../system/relocation.js';
import { contentsOf, remove } from './entry.js';

/** Too large to copy, or about other checkouts. */
const LEFT_OUT = /^(objects|lfs|modules|worktrees|commondir|gitdir|locked|rr-cache|config\.worktree)$|\.lock$/;
const NAMES_WORK_TREE = /^\s*(worktree|bare|worktreeConfig)\s*=.*$/gim;
/** A copy has other inodes, which would make every file look changed. */
const SETTINGS = '\n[core]\n\tcheckStat = minimal\n\ttrustctime = false\n\tfsmonitor = false\n[gc]\n\tauto = 0\n';

/** The folder that a file such as `.git` or `commondir` names. */
function namedBy(file: string, label = ''): string | undefined {
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return undefined;
  return path.resolve(path.dirname(file), fs.readFileSync(file, 'utf8').replace(label, '').trim());
}

/** Where Git keeps the state of the checkout that has this `.git`, and what that shares with other work trees. */
export function gitFoldersOf(dotGit: string): string[] {
  const own = namedBy(dotGit, 'gitdir:') ?? dotGit;
  return fs.existsSync(path.join(own, 'HEAD')) ? [...new Set([namedBy(path.join(own, 'commondir')) ?? own, own])] : [];
}

/** False if this `.git` is no repository. */
export function copyRepository(dotGit: string, to: string, relocation: Relocation): boolean {
  const folders = gitFoldersOf(dotGit);
  const [common] = folders;
  if (!common) return false;
  fs.mkdirSync(path.join(to, 'objects/info'), { recursive: true });
  fs.writeFileSync(path.join(to, 'objects/info/alternates'), `${path.join(common, 'objects')}\n`);
  for (const folder of folders) {
    for (const { name } of contentsOf(folder).filter((inner) => !LEFT_OUT.test(inner.name))) {
      const filter = (source: string): boolean => {
        const stats = fs.statSync(source, { throwIfNoEntry: false });
        return Boolean(stats?.isFile() || stats?.isDirectory());
      };
      const options = { recursive: true, dereference: true, preserveTimestamps: true, filter };
      fs.cpSync(path.join(folder, name), path.join(to, name), options);
    }
  }
  const config = path.join(to, 'config');
  const text = fs.existsSync(config) ? fs.readFileSync(config, 'utf8') : '';
  remove(config);
  fs.writeFileSync(config, relocation.text(text.replace(NAMES_WORK_TREE, '')) + SETTINGS);
  return true;
}
