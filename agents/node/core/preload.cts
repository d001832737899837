// Loaded through NODE_OPTIONS into every Node process that a test command starts. It waits for the runner's own
// executable, however many wrappers (npm, cross-env, a shell) come first, and rewrites that one's arguments.
import { realpathSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import type { FlagSyntax } from '../../../src/protocol/arguments.cjs';
import type { Job } from '../../../src/protocol/job.cjs';
import { OPTIONS_VARIABLE, syntaxOf } from '../../../src/protocol/option-table.cjs';
import { readJob } from './session.cjs';
import { withdraw } from './withdraw.cjs';

/** The module that MTBISECT_ENTRY names: one for each runner. */
export interface RunnerEntry {
  /** Matches the real path of the runner's executable, with `/`. */
  executable: RegExp;
  /** Runs in the runner's process before the runner does, and returns the arguments that it is to see. */
  enter(args: string[], job: Job, executable: string, syntax: FlagSyntax): string[];
}

function realPath(script: string): string {
  try {
    return realpathSync(require.resolve(script)).replaceAll('\\', '/');
  } catch {
    // The argument is no script, as after `node -e`, so this process is not the runner.
    return '';
  }
}

const entryFile = process.env.MTBISECT_ENTRY;
const [, script, ...args] = process.argv;
if (entryFile && script && isMainThread) {
  const entry = require(entryFile) as RunnerEntry;
  const executable = realPath(script);
  if (entry.executable.test(executable)) {
    const syntax = syntaxOf(JSON.parse(process.env[OPTIONS_VARIABLE] ?? '[]'));
    delete process.env[OPTIONS_VARIABLE];
    delete process.env.MTBISECT_ENTRY;
    withdraw(__filename);
    process.argv = [...process.argv.slice(0, 2), ...entry.enter(args, readJob(), executable, syntax)];
  }
}
