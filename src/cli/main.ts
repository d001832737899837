import os from 'node:os';
import { Command, CommanderError } from 'commander';
import { Stopped } from '../model/stopped.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import { packageVersion } from '../system/package-files.js';
import { endOfOptions } from '../text/end-of-options.js';
import { maskSecrets } from '../text/secrets.js';
import { inert, inertLines } from '../text/terminal.js';
import { arrangeWords } from './arguments.js';
import { defineBisect } from './bisect.js';
import { defineHunt } from './hunt.js';
import { defineMerge } from './merge.js';
import { defineRecord } from './record.js';
import { defineReplay } from './replay.js';
import { defineRestore } from './restore.js';
import { EXIT } from './stopping.js';
import { defineVerify } from './verify.js';

function asUsageError(error: unknown): UsageError {
  if (error instanceof UsageError) return error;
  const { code, path, message, stack } = error as NodeJS.ErrnoException;
  if (code === 'ENOSPC' || code === 'EDQUOT') return new DiskFull(path ?? `${os.tmpdir()} or the journal`);
  if (path) return new UsageError(message, `Check that ${path} exists and that you may use it.`);
  const verbose = process.argv.includes('--verbose');
  return new UsageError(
    `Unexpected error: ${message}`,
    'This is a bug in mtbisect. Please report it, with the output of --verbose.',
    verbose ? stack : undefined,
  );
}

function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (error instanceof Stopped) return EXIT.interrupted;
  const { message, detail, nextStep } = asUsageError(error);
  const quoted = detail?.trim() ? `\n${inertLines(maskSecrets(detail)).replace(/^/gm, '  ')}\n\n` : '';
  process.stderr.write(`mtbisect: ${inert(maskSecrets(message))}\n${quoted}${inert(maskSecrets(nextStep))}\n`);
  return EXIT.usage;
}

export async function main(argv: string[]): Promise<void> {
  // A reader that has had enough, such as `head`, is no error.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOSPC' && stream === process.stdout) process.exitCode = explain(new DiskFull('the report'));
    });
  }
  const split = endOfOptions(argv);
  const runnerArgs = argv.slice(split + 1);
  const program = new Command('mtbisect')
    .description('Finds the tests that make another test fail by running before it.')
    .usage('[options] [files...] [-- runner arguments]')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Run mtbisect --help for the options.')
    .configureOutput({
      outputError: (text, write) => write(inertLines(maskSecrets(text)).replace(/^error/, 'mtbisect')),
    });
  for (const define of [defineReplay, defineRecord, defineHunt, defineMerge, defineVerify, defineRestore, defineBisect])
    define(program, runnerArgs);
  try {
    await program.parseAsync(arrangeWords(argv.slice(0, split), program), { from: 'user' });
  } catch (error) {
    process.exitCode = explain(error);
  }
}
