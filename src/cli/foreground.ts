import os from 'node:os';
import type { Exit } from '../model/run.js';
import { Stopped } from '../model/stopped.js';
import { Launcher, type LaunchOptions } from '../probe/launcher.js';
import type { OpenProject } from '../project/open-project.js';
import type { Child } from '../system/child.js';
import { Workspace } from '../system/workspace.js';
import { onInterrupt } from './stopping.js';

/** How long an interrupted runner gets to print its summary and tear down. */
const GRACE_MS = 2000;

/** As a shell reports it. */
export function exitCodeOf({ code, signal }: Exit): number {
  return code ?? 128 + (os.constants.signals[signal as NodeJS.Signals] ?? 0);
}

/** For commands that show the runner as it is: its output is the user's, and signals are passed on to it. */
export async function inForeground<Value>(
  { adapter, project }: OpenProject,
  work: (
    launcher: Launcher,
    shown: LaunchOptions,
    means: { workspace: Workspace; signal: AbortSignal },
  ) => Promise<Value>,
): Promise<Value> {
  const workspace = new Workspace();
  const controller = new AbortController();
  let current: Child | undefined;
  let interrupted = false;
  const stopListening = onInterrupt((signal) => {
    interrupted = true;
    current?.signal(signal);
    setTimeout(() => controller.abort(new Stopped('interrupted')), GRACE_MS).unref();
  });
  const onStart = (child: Child): void => {
    current = child;
  };
  try {
    const means = { workspace, signal: controller.signal };
    const value = await work(
      new Launcher({ adapter, root: project.root, ...means }),
      { inherit: true, onStart },
      means,
    );
    if (interrupted) throw new Stopped('interrupted');
    return value;
  } finally {
    stopListening();
    workspace.close();
  }
}
