import path from 'node:path';
import { flagsWithout, isFlag, splitArguments } from '../../../../src/protocol/arguments.cjs';
import type { Job } from '../../../../src/protocol/job.cjs';
import { ORDERING, SELECTING, SUBCOMMANDS, SYNTAX, UNWANTED } from './flags.cjs';
import { FOLDER_VARIABLE } from './internals.cjs';

export const executable = /\/vitest\/(vitest\.mjs|dist\/cli\.js)$/;

export function enter(args: string[], job: Job, script: string): string[] {
  process.env[FOLDER_VARIABLE] = script.replace(executable, '/vitest');
  // A reporter is the one extension point that the command line offers, and it receives the Vitest instance.
  const injected = `--reporter=${path.join(__dirname, 'reporter.mjs')}`;
  if (job.mode === 'observe') return [...args, injected];
  const { flags, positionals } = splitArguments(args, SYNTAX);
  const switches = ['run', injected, '--coverage.enabled=false', '--no-cache'];
  if (job.mode !== 'suite') {
    const kept = flagsWithout(flags, [...UNWANTED, ...ORDERING, ...SELECTING]);
    return [...switches, '--reporter=dot', '--no-file-parallelism', '--passWithNoTests', ...kept];
  }
  const filters = job.files.length > 0 ? [] : positionals.filter((word) => !SUBCOMMANDS.includes(word));
  if (job.seed === undefined) return [...switches, '--reporter=dot', ...flagsWithout(flags, UNWANTED), ...filters];
  const shuffles = args.some((word) => isFlag(word, '--sequence.shuffle'));
  const order = [...(shuffles ? [] : ['--sequence.shuffle']), `--sequence.seed=${job.seed}`];
  if (!shuffles) process.env.MTBISECT_SHUFFLE_ADDED = '1';
  return [
    ...switches,
    '--reporter=dot',
    ...order,
    ...flagsWithout(flags, [...UNWANTED, '--sequence.seed']),
    ...filters,
  ];
}
