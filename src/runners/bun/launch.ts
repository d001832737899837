import { randomInt } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { HANDOVER_VARIABLE, type Handover } from '../../../agents/node/runners/bun/handover.cjs';
import { flagsWithout, isFlag } from '../../protocol/arguments.cjs';
import type { Job } from '../../protocol/job.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Command, Environment } from '../../text/shell.js';
import { asPath, type Call, hasFlag, isolation, SCHEDULING, SHUFFLING, UNWANTED } from './call.js';
import { configText, probeConfigText } from './config.js';

const PRELOAD = `--preload=${packageFile('dist/agents/node/runners/bun/preload.cjs')}`;
/** The files that Bun finds by itself: named as tests, and in no hidden folder. */
const DISCOVERED = /^(?!-|(.*\/)?(\.|node_modules\/)).*[._](test|spec)\.[cm]?[jt]sx?$/;

function handover(call: Call, seed: number | undefined): Environment {
  const concurrent = hasFlag(call, '--concurrent');
  const config = call.config.test?.concurrentTestGlob ? configText(call.config) : undefined;
  return { [HANDOVER_VARIABLE]: JSON.stringify({ seed, concurrent, config } satisfies Handover) };
}

function givenSeed(call: Call): number | undefined {
  const flag = call.flags.findLast(([word = '']) => isFlag(word, '--seed'))?.join('=');
  const digits = /\d+/.exec(flag ?? '')?.[0];
  return call.config.test?.seed ?? (digits === undefined ? undefined : Number(digits));
}

/** Bun shows the seed that it picks only in its output, so for a project that shuffles we pick it. */
function seedOf(call: Call, { mode, seed }: Job): number | undefined {
  if (mode === 'plan') return undefined;
  const shuffles = hasFlag(call, '--randomize') || call.config.test?.randomize;
  return seed ?? givenSeed(call) ?? (shuffles ? randomInt(2 ** 31) : undefined);
}

function scratchFile({ events }: Job, suffix: string, text: string): string {
  const file = path.resolve(`${events}.${suffix}`);
  writeFileSync(file, text);
  return file;
}

/**
 * A seed shuffles the files as Bun has listed them: paths in the order given, but the matches of filters in the order
 * in which it finds them on the disk, as in a plain `bun test`. So the suite names its files as filters where it can.
 */
function fileArguments(job: Job, takesFileList: boolean): string[] {
  if (job.mode === 'suite' && !job.keepFileOrder && job.files.every((file) => DISCOVERED.test(file))) return job.files;
  const paths = job.files.map(asPath);
  return takesFileList && paths.length > 0 ? [`--files-from=${scratchFile(job, 'txt', paths.join('\n'))}`] : paths;
}

export function launch(call: Call, job: Job, takesFileList: boolean): Command {
  const planning = job.mode === 'plan';
  const seed = seedOf(call, job);
  const config = probeConfigText(call.config);
  const configured = config === undefined ? [] : [`--config=${scratchFile(job, 'toml', config)}`];
  const dropped = [
    ...UNWANTED,
    ...SHUFFLING,
    ...(planning ? SCHEDULING : []),
    ...(configured[0] ? ['-c', '--config'] : []),
  ];
  const files = fileArguments(job, takesFileList);
  const argv = [
    ...call.argv,
    ...flagsWithout(call.flags, dropped),
    ...configured,
    PRELOAD,
    ...(planning ? [...isolation(call), '--max-concurrency=1'] : []),
    ...(seed === undefined ? [] : ['--randomize', `--seed=${seed}`]),
    ...(files.length > 0 ? files : call.positionals),
  ];
  return { argv, env: { ...call.env, ...handover(call, seed) } };
}

export function observe(call: Call, own: Environment): Environment {
  // Bun honours quotes around a whole word of BUN_OPTIONS, and nowhere else.
  const options = [own.BUN_OPTIONS ?? process.env.BUN_OPTIONS, JSON.stringify(PRELOAD)];
  return { BUN_OPTIONS: options.filter(Boolean).join(' '), ...handover(call, givenSeed(call)) };
}
