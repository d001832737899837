import path from 'node:path';
import { flagsWithout, splitArguments } from '../../../../src/protocol/arguments.cjs';
import type { Job } from '../../../../src/protocol/job.cjs';
import { SELECTING, SYNTAX, UNWANTED } from './flags.cjs';
import { FOLDER_VARIABLE } from './internals.cjs';

export const executable = /\/mocha\/bin\/_?mocha(\.js)?$/;

const AGENT = path.join(__dirname, 'agent.cjs');

export function enter(args: string[], job: Job, script: string): string[] {
  process.env[FOLDER_VARIABLE] = path.resolve(script, '../..');
  // --require survives Mocha's restart with Node options, and reaches its parallel workers.
  const injected = ['--require', AGENT];
  if (job.mode === 'observe') return [...injected, ...args];
  const { flags, positionals } = splitArguments(args, SYNTAX);
  // Mocha 12 takes --no-watch for an option of Node's, and would start a second process to pass it on.
  const switches = [...injected, '--no-bail', '--watch=false', '--exit', '--reporter', 'dot'];
  if (job.mode === 'suite') return [...switches, ...flagsWithout(flags, UNWANTED), ...positionals, ...job.files];
  // Mocha exits when it finds no file. The agent replaces this one with those of the plan.
  return [...switches, '--no-parallel', ...flagsWithout(flags, [...UNWANTED, ...SELECTING]), AGENT];
}
