import path from 'node:path';
import process from 'node:process';
import type { VariableChange } from '../../../../src/protocol/events.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Send } from './task.cjs';

const { cwd } = process;

/** Sends what the loading of each file has set. The driver judges whether that keeps the tests from real data. */
export class Loads {
  private before: NodeJS.ProcessEnv | undefined;

  constructor(
    private readonly runtime: TestRuntime,
    private readonly send: Send,
  ) {}

  begin(): void {
    this.before = this.variables();
  }

  end(): void {
    const { before } = this;
    this.before = undefined;
    if (!before) return;
    const after = this.variables();
    const variables = Object.keys({ ...before, ...after }).flatMap((name): VariableChange[] =>
      before[name] === after[name] ? [] : [{ name, before: before[name], after: after[name]?.toString() }],
    );
    if (variables.length > 0) this.send({ type: 'loaded', variables });
  }

  /** `files` are those of the project's own modules. */
  checkOrigin(files: string[]): void {
    const { original } = this.runtime.project.job;
    const isBelow = (file: string, folder: string): boolean => file.startsWith(folder + path.sep);
    const file = original && files.find((each) => isBelow(each, original.top) && !isBelow(each, original.copy));
    if (file) this.send({ type: 'from-original', file });
  }

  private variables(): NodeJS.ProcessEnv {
    return { ...this.runtime.environment, cwd: cwd.call(process) };
  }
}
