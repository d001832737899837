import { type FlagSyntax, flagsBeside, isFlag, splitArguments } from '../../../../src/protocol/arguments.cjs';
import type { Job } from '../../../../src/protocol/job.cjs';
import { ORDERING, SELECTING, SUBCOMMANDS, UNWANTED } from './flags.cjs';
import { FOLDER_VARIABLE, SHUFFLE_ADDED_VARIABLE } from './internals.cjs';
import { writeReporterModule } from './runner-module.cjs';

export const executable = /\/vitest\/(vitest\.mjs|dist\/cli\.js)$/;

const TURNED_OFF = /^--no-|[= ]false$/;

export function enter(args: string[], job: Job, script: string, syntax: FlagSyntax): string[] {
  process.env[FOLDER_VARIABLE] = script.replace(executable, '/vitest');
  // A reporter is the one extension point that the command line offers, and it receives the Vitest instance.
  const injected = `--reporter=${writeReporterModule(job.scratch)}`;
  if (job.mode === 'observe')
    return args.toSpliced(args.includes('--') ? args.indexOf('--') : args.length, 0, injected);
  const { flags, positionals } = splitArguments(args, syntax);
  // Vitest refuses a flag that comes twice, and one with an optional value would take a filter that came after it.
  const merged = (ours: string[], dropped: string[]): string[] => {
    const all = [injected, '--reporter=dot', '--coverage.enabled=false', ...ours];
    return [...all, ...flagsBeside(all, flags, [...UNWANTED, ...dropped], syntax)];
  };
  if (job.mode !== 'suite' && !job.firstRun)
    return [
      'run',
      ...merged(['--no-cache', '--no-file-parallelism', '--passWithNoTests'], [...ORDERING, ...SELECTING]),
    ];
  const [first = '', ...rest] = job.files.length > 0 ? [] : positionals;
  const start =
    first === 'related'
      ? [first, ...rest, '--run']
      : ['run', ...(SUBCOMMANDS.includes(first) ? rest : [first, ...rest])].filter(Boolean);
  if (job.seed === undefined) return [...start, ...merged([], [])];
  const shuffles = flags.some(
    (words) => isFlag(words[0] ?? '', '--sequence.shuffle', syntax) && !TURNED_OFF.test(words.join(' ')),
  );
  if (!shuffles) process.env[SHUFFLE_ADDED_VARIABLE] = '1';
  return [...start, ...merged([...(shuffles ? [] : ['--sequence.shuffle']), `--sequence.seed=${job.seed}`], [])];
}
