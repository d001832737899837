// While one run takes place, the process for the next starts Node, our agent and the runner's own modules. It then
// waits for its job, before any code of the project has run, so boots never overlap and it is as clean as any other.
import { JOB_TO_COME, JOB_VARIABLE } from '../protocol/job-variable.cjs';
import { Child, type ChildOptions } from '../system/child.js';
import type { Workspace } from '../system/workspace.js';
import type { Command } from '../text/shell.js';

interface Spare {
  child: Child;
  /** All that was fixed as it started. */
  key: string;
}

const standingBy = ({ argv, env }: Command): Command => ({ argv, env: { ...env, [JOB_VARIABLE]: JOB_TO_COME } });
const keyOf = (command: Command, { streams }: ChildOptions): string => JSON.stringify([standingBy(command), streams]);

/** At most one for each folder. Those that are left end with the workspace. */
export class SpareProcesses {
  private readonly waiting = new Map<string, Spare>();

  /** `expectsWarm`: the runs that come first are followed by a warm process. Otherwise a start is like the last. */
  constructor(
    private readonly workspace: Workspace,
    private expectsWarm: boolean,
  ) {}

  /** Starts a command that names its job, in the spare if that has been started in just this way. */
  start(command: Command, options: ChildOptions): Child {
    const child = this.take(command, options) ?? new Child(command, options, this.workspace);
    if (options.streams === 'keep-stdin') this.expectsWarm = false;
    this.keepSpare(command, this.expectsWarm ? { ...options, streams: 'keep-stdin' } : options);
    return child;
  }

  private take(command: Command, options: ChildOptions): Child | undefined {
    const spare = this.waiting.get(options.cwd);
    if (spare?.key !== keyOf(command, options) || spare.child.hasExited) return undefined;
    this.waiting.delete(options.cwd);
    spare.child.sideInput?.end(command.env[JOB_VARIABLE]);
    return spare.child;
  }

  private keepSpare(command: Command, options: ChildOptions): void {
    const [known, key] = [this.waiting.get(options.cwd), keyOf(command, options)];
    if (known?.key === key && !known.child.hasExited) return;
    void known?.child.end();
    const child = new Child(standingBy(command), { ...options, sideInput: true }, this.workspace);
    // The run that is under way reports a program that cannot be started.
    child.exited.catch(() => this.waiting.delete(options.cwd));
    this.waiting.set(options.cwd, { child, key });
  }
}
