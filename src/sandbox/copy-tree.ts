import fs from 'node:fs';
import path from 'node:path';
import { anyEcosystemHas, ecosystems } from '../ecosystems/registry.js';
import { isWithin } from '../system/paths.js';
import { Relocation } from '../system/relocation.js';
import { below, childOf, contentsOf, copyContents, type Entry, entryAt, makeLink, setTime, statsOf } from './entry.js';
import { holdsPaths, isCache, isToolFolder } from './file-kinds.js';
import { copyRepository } from './git.js';

const MOST_FILES = 250_000;
const MOST_BYTES = 2 * 1024 ** 3;
/** A smaller file is copied even when the room has been used up. */
const LARGE_BYTES = 16 * 1024 ** 2;
/** `copyFile` truncates its target, which ext4 then writes out at once. That triples the cost of a small file. */
const SMALL_BYTES = 256 * 1024;
const LONGEST_PATH_HOLDER = 64 * 1024 ** 2;
/** The file is gone, or not ours to read. */
const PASSED_OVER = ['ENOENT', 'EACCES', 'EPERM'];

export class TooManyFiles extends Error {
  constructor() {
    super(`it has more than ${MOST_FILES.toLocaleString('en-US')} files`);
  }
}

export interface CopiedTree {
  /** The entries that tests may change, and that can be put back. */
  entries: Map<string, Entry>;
  /** Those of them whose text names the copy, where the original's does not. */
  rewritten: string[];
  /** The files that are too large to copy. A write into one of them reaches the original. */
  shared: string[];
  /** The folders of installed packages. */
  installed: string[];
}

export interface CopySettings {
  from: string;
  to: string;
  /** The absolute paths to leave out. */
  without: string[];
  /** Only the entries are wanted, and their text as it is: nothing is to run there. */
  isBackup?: boolean;
}

/** How the files below a folder get into the copy. `tool`: copied, but not watched. `installed`: hard links. */
type Treatment = 'own' | 'tool' | 'installed';

class TreeCopier {
  readonly tree: CopiedTree = { entries: new Map(), rewritten: [], shared: [], installed: [] };
  private readonly relocation: Relocation;
  private room: number;

  constructor(private readonly settings: CopySettings) {
    this.relocation = new Relocation([[settings.from, settings.to]]);
    fs.mkdirSync(settings.to, { recursive: true });
    const { bavail, bsize } = fs.statfsSync(settings.to);
    this.room = Math.min(MOST_BYTES, (bavail * bsize) / 2);
  }

  /** `source` is the real path of the folder. */
  copyFolder(folder: string, source: string, inherited: Treatment): void {
    const contents = contentsOf(source);
    const names = contents.map(({ name }) => name);
    const isTop =
      inherited !== 'installed' && folder !== '' && ecosystems.some((each) => each.isInstalled(folder, names));
    if (isTop) this.tree.installed.push(folder);
    if (isTop && this.settings.isBackup) return;
    for (const inner of contents) {
      const [file, from] = [childOf(folder, inner.name), source + path.sep + inner.name];
      // At the top of installed packages, tools keep their caches and their records, and write into them.
      const isKept = isTop && inner.name.startsWith('.') && !anyEcosystemHas('packageStores', inner.name);
      const isTool = isKept || (inherited === 'own' && !isTop && (isToolFolder(file) || isCache(file)));
      const treatment = isTool ? 'tool' : isTop ? 'installed' : inherited;
      if (this.settings.without.includes(from) || (isTool && this.settings.isBackup)) continue;
      try {
        this.copyEntry(file, from, inner, treatment);
      } catch (error) {
        if (!PASSED_OVER.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
        this.tree.entries.delete(file);
      }
    }
  }

  private copyEntry(file: string, from: string, inner: fs.Dirent, treatment: Treatment): void {
    const to = below(this.settings.to, file);
    if (treatment === 'installed' && inner.isDirectory()) {
      fs.mkdirSync(to);
      this.copyFolder(file, from, treatment);
    } else if (treatment === 'installed' && inner.isFile() && this.linkInstalled(file, from)) return;
    else if (inner.name === '.git' && treatment !== 'installed' && copyRepository(from, to, this.relocation)) return;
    else if (inner.isSymbolicLink()) this.copyLink(file, from, treatment);
    // A server that the user has started may listen there.
    else if (inner.isSocket()) this.link(file, from, treatment);
    else this.copyPlain(file, from, treatment);
  }

  private linkInstalled(file: string, from: string): boolean {
    return (
      anyEcosystemHas('boundToPath', file) ||
      (holdsPaths(file) && this.copyRewritten(file, from, fs.statSync(from).size)) ||
      hardLink(from, below(this.settings.to, file))
    );
  }

  private copyPlain(file: string, from: string, treatment: Treatment): void {
    const [to, entry] = [below(this.settings.to, file), entryAt(from)];
    if (!entry || entry.kind === 'link' || anyEcosystemHas('boundToPath', file)) return;
    if (this.tree.entries.size > MOST_FILES) throw new TooManyFiles();
    if (treatment === 'own') this.tree.entries.set(file, entry);
    if (entry.kind === 'folder') {
      fs.mkdirSync(to);
      this.copyFolder(file, from, treatment);
      fs.chmodSync(to, entry.mode | 0o500);
    } else if (!this.copyRewritten(file, from, entry.size) && !this.copyWithinRoom(from, to, entry)) {
      if (!hardLink(from, to)) makeLink(from, to);
      this.tree.entries.delete(file);
      this.tree.shared.push(file);
      return;
    }
    setTime(to, entry);
  }

  private copyWithinRoom(from: string, to: string, { size, mode }: { size: number; mode: number }): boolean {
    if (size < LARGE_BYTES || size <= this.room) {
      if (size < SMALL_BYTES) {
        fs.writeFileSync(to, fs.readFileSync(from), { flag: 'wx', mode });
        fs.chmodSync(to, mode);
      } else copyContents(from, to);
      this.room -= size;
      return true;
    }
    try {
      fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE_FORCE);
      return true;
    } catch {
      return false;
    }
  }

  private copyRewritten(file: string, from: string, size: number): boolean {
    if (this.settings.isBackup || size > LONGEST_PATH_HOLDER || !holdsPaths(file)) return false;
    const [to, bytes] = [below(this.settings.to, file), fs.readFileSync(from)];
    if (bytes.includes(0)) return false;
    const text = bytes.toString();
    const moved = ecosystems.reduce(
      (result, each) => each.moveRelativePaths?.(result, from, to, this.settings.from) ?? result,
      this.relocation.text(text),
    );
    if (moved === text) return false;
    fs.writeFileSync(to, moved, { mode: fs.statSync(from).mode });
    if (this.tree.entries.has(file)) this.tree.rewritten.push(file);
    return true;
  }

  /** A link that ends in the original, however it gets there, leads to the same place in the copy. */
  private copyLink(file: string, from: string, treatment: Treatment): void {
    const { from: top, to: copy, isBackup } = this.settings;
    const written = fs.readlinkSync(from);
    const plain = path.resolve(path.dirname(from), written);
    const isAtHome = from === below(top, file) && !path.isAbsolute(written) && !leaves(file, written);
    const end = isAtHome || !fs.existsSync(plain) ? plain : fs.realpathSync(plain);
    if (isAtHome || isBackup) this.link(file, written, treatment);
    else if (isWithin(end, top)) this.link(file, path.join(copy, path.relative(top, end)), treatment);
    // Through a link, `npm ci` would empty the packages that it leads to.
    else if (treatment === 'tool' && isToolFolder(file) && statsOf(end)?.isDirectory()) {
      fs.mkdirSync(below(copy, file));
      this.copyFolder(file, end, treatment);
    } else this.link(file, from === below(top, file) || path.isAbsolute(written) ? plain : written, treatment);
  }

  private link(file: string, target: string, treatment: Treatment): void {
    makeLink(target, below(this.settings.to, file));
    if (treatment === 'own') this.tree.entries.set(file, { kind: 'link', target });
  }
}

/** Whether a relative link goes above the top on its way. */
const leaves = (file: string, target: string): boolean =>
  path.posix.join(path.posix.dirname(file), target).split('/')[0] === '..';

/** False on another file system, and for a file of another user. */
function hardLink(from: string, to: string): boolean {
  try {
    fs.linkSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/** Copies a project so that nothing in the copy leads back to it. The original is only read. */
export function copyTree(settings: CopySettings): CopiedTree {
  const copier = new TreeCopier(settings);
  copier.copyFolder('', settings.from, 'own');
  return copier.tree;
}
