import path from 'node:path';
import { type FlagSyntax, flagsBeside, splitArguments } from '../../../../src/protocol/arguments.cjs';
import type { Job } from '../../../../src/protocol/job.cjs';
import { UNWANTED } from './flags.cjs';
import { FOLDER_VARIABLE } from './internals.cjs';

export const executable = /\/mocha\/bin\/_?mocha(\.js)?$/;

export const ownModules = [['../lib/cli/cli.js']];

const AGENT = path.join(__dirname, 'agent.cjs');

export function enter(args: string[], job: Job, script: string, syntax: FlagSyntax): string[] {
  process.env[FOLDER_VARIABLE] = path.resolve(script, '../..');
  // --require survives Mocha's restart with Node options, and reaches its parallel workers.
  // As one word, since a config may read the files from the arguments.
  const injected = [`--require=${AGENT}`];
  if (job.mode === 'observe') return [...injected, ...args];
  const { flags, positionals } = splitArguments(args, syntax);
  // Mocha 12 takes --no-watch for an option of Node's, and would start a second process to pass it on.
  const switches = ['--no-bail', '--watch=false', '--exit', '--reporter=dot'];
  const ours = job.mode === 'suite' ? switches : [...switches, '--no-parallel'];
  // Mocha exits when it finds no file. The agent replaces this one with those of the plan.
  const files = job.mode === 'suite' ? [...positionals, ...job.files] : [AGENT];
  // The user's last flag might take a file for its value.
  return [...injected, ...files, ...ours, ...flagsBeside(ours, flags, UNWANTED, syntax)];
}
