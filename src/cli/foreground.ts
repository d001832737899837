import os from 'node:os';
import type { Exit } from '../model/run.js';
import { Launcher, type LaunchOptions } from '../probe/launcher.js';
import type { OpenProject } from '../project/open-project.js';
import { Workspace } from '../system/workspace.js';
import { stopSignal } from './stopping.js';

/** As a shell reports it. */
export function exitCodeOf({ code, signal }: Exit): number {
  return code ?? 128 + (os.constants.signals[signal as NodeJS.Signals] ?? 0);
}

/** For commands that show the runner as it is: its output is the user's. */
export async function inForeground<Value>(
  { adapter, project }: OpenProject,
  work: (
    launcher: Launcher,
    shown: LaunchOptions,
    means: { workspace: Workspace; signal: AbortSignal },
  ) => Promise<Value>,
): Promise<Value> {
  const workspace = new Workspace();
  const { signal, release } = stopSignal(undefined);
  try {
    const means = { workspace, signal };
    const value = await work(new Launcher({ adapter, root: project.root, ...means }), { inherit: true }, means);
    signal.throwIfAborted();
    return value;
  } finally {
    release();
    workspace.close();
  }
}
