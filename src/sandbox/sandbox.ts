import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { InPlaceReason, Note } from '../model/note.js';
import type { Progress } from '../model/progress.js';
import { cacheFolder } from '../system/cache-folder.js';
import { packageFile } from '../system/package-files.js';
import { relativePath } from '../system/paths.js';
import { Relocation } from '../system/relocation.js';
import type { Workspace } from '../system/workspace.js';
import { Copy, copyFolderIn, snapshotOf } from './copy.js';
import { copyTree, TooManyFiles } from './copy-tree.js';
import { below, remove } from './entry.js';
import { isByproduct } from './file-kinds.js';
import { gitFoldersOf } from './git.js';
import { Original } from './original.js';
import { NO_EFFECTS, type Paths, type Place } from './place.js';
import { release, reserveFolder } from './reserved-folder.js';

const OVERWRITTEN = 'overwritten';
const NO_ROOM = ['ENOSPC', 'EDQUOT'];

export interface SandboxSettings {
  /** The absolute, real path of all that is copied. */
  top: string;
  /** Where the user stands, as an absolute, real path. */
  cwd: string;
  workspace: Workspace;
  progress: Progress;
  signal: AbortSignal;
}

/** Why nothing can be copied. Any other error is thrown on. */
function obstacleIn(error: unknown): string {
  if (error instanceof TooManyFiles) return error.message;
  if (NO_ROOM.includes((error as NodeJS.ErrnoException).code ?? '')) return 'the temporary folder has no room for it';
  throw error;
}

/** The places in which the tests of one project run: a copy for each job, or failing that the project itself. */
export class Sandbox {
  readonly top: string;
  /** Set once the runs take place in the project itself. */
  inPlaceBecause: InPlaceReason | undefined;
  private readonly copies = new Map<number, Copy>();
  private original: Place | undefined;
  private obstacle: string | undefined;

  private constructor(
    private readonly settings: SandboxSettings,
    private readonly folder: string,
  ) {
    this.top = settings.top;
  }

  /** With `inPlace`, the user has asked for no copy to run in. */
  static async open(settings: SandboxSettings, inPlace = false): Promise<Sandbox> {
    const { top, workspace, progress, signal } = settings;
    const onWait = (): void => progress.show({ type: 'notice', code: 'waiting-for-other-run' });
    const folder = await reserveFolder(top, { owner: workspace.watchdogId, signal, onWait });
    const sandbox = new Sandbox(settings, folder);
    sandbox.guard();
    try {
      if (inPlace) sandbox.inPlaceBecause = { why: 'asked' };
      else sandbox.copyFirst();
    } catch (error) {
      sandbox.close();
      throw error;
    }
    return sandbox;
  }

  /** The place of the first job. Sources are read there, as the user may be editing their own. */
  get main(): Place {
    return this.placeOf(1);
  }

  /** What the user should know of how their files were protected. */
  get notes(): Note[] {
    const { inPlaceBecause: reason, original, obstacle } = this;
    const shown = (file: string): string => relativePath(this.settings.cwd, below(this.top, file));
    const shared = reason ? [] : (this.copies.get(1)?.shared ?? []);
    const changed = original instanceof Original ? [...original.leftAlone].filter((file) => !isByproduct(file)) : [];
    const keptIn = original instanceof Original ? original.keptIn : undefined;
    return [
      ...(shared.length > 0 ? [{ code: 'too-large-to-copy', names: shared.map(shown) } as const] : []),
      ...(reason ? [{ code: 'ran-in-place', reason, obstacle } as const] : []),
      ...(changed.length > 0 ? [{ code: 'changes-left-alone', names: changed.map(shown), keptIn } as const] : []),
    ];
  }

  placeOf(slot: number, inPlace = false): Place {
    const first = this.copies.get(1);
    if (inPlace || this.inPlaceBecause || !first) {
      this.original ??= this.backUp();
      return this.original;
    }
    const copy = this.copies.get(slot) ?? new Copy(this.top, copyFolderIn(this.folder, slot), [], first);
    this.copies.set(slot, copy);
    return copy;
  }

  /** The copy that holds this path. */
  copyHolding(file: string): Place | undefined {
    return [...this.copies.values()].find(({ top }) => `${file}${path.sep}`.startsWith(top + path.sep));
  }

  pathsOf({ top }: Pick<Place, 'top'>): Paths {
    const { cwd, workspace } = this.settings;
    const tops = [this.top, this.copies.get(1)?.top ?? this.top];
    const ours = [workspace.scratch, ...['dist', 'agents', 'bin'].map(packageFile)];
    const git = top === this.top ? [] : gitFoldersOf(path.join(this.top, '.git'));
    const inward = new Relocation([
      ...git.map((folder): [string, string] => [folder, path.join(top, '.git')]),
      ...spellingsOf(cwd).map((folder): [string, string] => [folder, path.join(top, path.relative(this.top, cwd))]),
      ...tops.map((folder): [string, string] => [folder, top]),
      ...ours.map((folder): [string, string] => [folder, folder]),
    ]);
    const [copyUrl = '', ownUrl = ''] = [top, this.top].map((folder) => pathToFileURL(folder).href);
    return { inward, outward: (text) => text.replaceAll(copyUrl, () => ownUrl).replaceAll(top, () => this.top) };
  }

  /** Says what is to be done if we are killed outright. `running`: a probe runs in the project itself. */
  guard(running?: Place): void {
    const rescue = running instanceof Original ? [this.top, this.backupFolder, cacheFolder(OVERWRITTEN)] : [];
    this.settings.workspace.afterKill([packageFile('dist/src/sandbox/after-kill.js'), this.folder, ...rescue]);
  }

  close(): void {
    release(this.folder);
  }

  private get backupFolder(): string {
    return path.join(this.folder, 'backup');
  }

  /** Our own folders may lie in the project. */
  private get ownFolders(): string[] {
    return [this.settings.workspace.scratch, cacheFolder(), this.folder];
  }

  private copyFirst(): void {
    this.settings.progress.show({ type: 'phase', code: 'copying' });
    try {
      this.copies.set(1, new Copy(this.top, copyFolderIn(this.folder, 1), this.ownFolders));
    } catch (error) {
      this.obstacle = obstacleIn(error);
      this.inPlaceBecause = { why: 'no-copy' };
      remove(copyFolderIn(this.folder, 1));
    }
  }

  private backUp(): Place {
    const { top, folder, backupFolder } = this;
    try {
      if (this.obstacle === undefined) {
        const tree = copyTree({ from: top, to: backupFolder, without: this.ownFolders, isBackup: true });
        const snapshot = snapshotOf(tree, top, backupFolder, path.join(folder, 'backup-stash'));
        for (const file of snapshot.touched('all')) snapshot.leaveAlone(file);
        const ofTests = [...this.copies.values()].flatMap(({ everTouched }) => [...everTouched]);
        return new Original(snapshot, ofTests, {
          scratch: path.join(folder, 'between'),
          keepIn: cacheFolder(OVERWRITTEN),
        });
      }
    } catch (error) {
      this.obstacle = obstacleIn(error);
      remove(backupFolder);
    }
    const nothing = (): typeof NO_EFFECTS => NO_EFFECTS;
    return {
      top,
      snapshot: undefined,
      isOurs: () => false,
      reset() {},
      moveOn: nothing,
      settle: async () => nothing(),
    };
  }
}

/** The shell's own path to the folder, where that goes through a link. Variables are made from it. */
function spellingsOf(cwd: string): string[] {
  const { PWD = cwd } = process.env;
  return PWD !== cwd && fs.existsSync(PWD) && fs.realpathSync(PWD) === cwd ? [PWD] : [];
}
