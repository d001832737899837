// Loaded through NODE_OPTIONS into every Node process that a test command starts. It waits for the runner's own
// executable, however many wrappers (npm, cross-env, a shell) come first, and rewrites that one's arguments.

import { isMainThread } from 'node:worker_threads';
import type { FlagSyntax } from '../../../src/protocol/arguments.cjs';
import type { Job } from '../../../src/protocol/job.cjs';
import { OPTIONS_VARIABLE, syntaxOf } from '../../../src/protocol/option-table.cjs';
import { realScript } from './real-script.cjs';
import { readJob } from './session.cjs';
import { standBy } from './stand-by.cjs';
import { withdraw } from './withdraw.cjs';

/** The module that MTBISECT_ENTRY names: one for each runner. */
export interface RunnerEntry {
  /** Matches the real path of the runner's executable, with `/`. */
  executable: RegExp;
  /** What a spare process loads while it waits. */
  ownModules?: string[][];
  /** Runs in the runner's process before the runner does, and returns the arguments that it is to see. */
  enter(args: string[], job: Job, executable: string, syntax: FlagSyntax): string[];
}

const entryFile = process.env.MTBISECT_ENTRY;
const [, script, ...args] = process.argv;
if (entryFile && script && isMainThread) {
  const entry = require(entryFile) as RunnerEntry;
  const executable = realScript(script);
  standBy(entry.ownModules);
  if (entry.executable.test(executable)) {
    const syntax = syntaxOf(JSON.parse(process.env[OPTIONS_VARIABLE] ?? '[]'));
    delete process.env[OPTIONS_VARIABLE];
    delete process.env.MTBISECT_ENTRY;
    withdraw(__filename);
    process.argv = [...process.argv.slice(0, 2), ...entry.enter(args, readJob(), executable, syntax)];
  }
}
