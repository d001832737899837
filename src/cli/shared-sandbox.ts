// One command may search several packages, calls or orders. They share one copy of the project, and what is built in it.
import { readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { InPlaceReason, Note } from '../model/note.js';
import type { Progress } from '../model/progress.js';
import { settingIn } from '../probe/with-sandbox.js';
import { extentOf } from '../project/in-sandbox.js';
import type { OpenProject } from '../project/open-project.js';
import { prepare } from '../project/prepare.js';
import { type Preparation, preparationKey } from '../project/test-script.js';
import type { Place } from '../sandbox/place.js';
import { Sandbox } from '../sandbox/sandbox.js';
import { Workspace } from '../system/workspace.js';
import { stopSignal } from './stopping.js';

interface Basics {
  progress: Progress;
  signal: AbortSignal;
}

interface Opened {
  workspace: Workspace;
  sandbox: Sandbox;
}

export class SharedSandbox {
  private workspace: Workspace | undefined;
  private sandbox: Sandbox | undefined;
  private inPlaceAtFirst: InPlaceReason | undefined;
  /** The steps that have run in each place, each with the note on its failure. */
  private readonly done = new Map<Place, Map<string, Note | undefined>>();
  /** What each step has written, by paths from the top of the project. */
  private readonly written = new Map<string, string[]>();

  /** `interruption` is heard between the searches too. */
  constructor(readonly interruption: AbortSignal) {}

  /** For the next search. */
  async open(project: OpenProject, basics: Basics, inPlace?: boolean): Promise<Opened> {
    const { top, cwd } = extentOf(project);
    if (this.sandbox?.top !== top) this.close();
    const workspace = this.workspace ?? new Workspace();
    this.workspace = workspace;
    if (this.sandbox) {
      for (const name of readdirSync(workspace.scratch))
        rmSync(path.join(workspace.scratch, name), { recursive: true, force: true, maxRetries: 3 });
      // That one package cannot run in a copy says nothing of the next.
      this.sandbox.inPlaceBecause = this.inPlaceAtFirst;
      return { workspace, sandbox: this.sandbox };
    }
    this.sandbox = await Sandbox.open({ top, cwd, workspace, ...basics }, inPlace);
    this.inPlaceAtFirst = this.sandbox.inPlaceBecause;
    return { workspace, sandbox: this.sandbox };
  }

  /** Runs those of the project's earlier steps that have not run in this place. Gives a note for each that has failed. */
  async prepare({ project, preparations }: OpenProject, place: Place, parts: Basics & Opened): Promise<Note[]> {
    const done = this.done.get(place) ?? new Map<string, Note | undefined>();
    if (this.done.has(place)) place.reset();
    this.done.set(place, done);
    const setting = settingIn(parts.sandbox, place, project.root, parts.workspace.scratch);
    const keys = preparations.map(preparationKey);
    for (const [at, step] of preparations.entries()) {
      // A script may well repeat a step of its own.
      const key = `${keys[at]} ${keys.slice(0, at).filter((other) => other === keys[at]).length}`;
      if (done.has(key)) continue;
      done.set(key, await prepare(step, { ...parts, setting }));
      this.written.set(preparationKey(step), [...this.writtenBy(step), ...place.moveOn().touched]);
    }
    return [...new Set(keys)].flatMap((key) => done.get(`${key} 0`) ?? []);
  }

  writtenBy(step: Preparation): string[] {
    return this.written.get(preparationKey(step)) ?? [];
  }

  close(): void {
    const { workspace, sandbox } = this;
    [this.workspace, this.sandbox] = [undefined, undefined];
    this.done.clear();
    workspace?.close(() => sandbox?.close());
  }
}

/** Leaves no process and no copy behind, however the work ends. */
export async function withSharedSandbox<Result>(work: (shared: SharedSandbox) => Promise<Result>): Promise<Result> {
  const { signal, release } = stopSignal();
  const shared = new SharedSandbox(signal);
  try {
    return await work(shared);
  } finally {
    try {
      shared.close();
    } finally {
      release();
    }
  }
}
