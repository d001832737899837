// Loaded through BUN_OPTIONS into every Bun process under `mtbisect record`.
import { existsSync, readFileSync } from 'node:fs';
import { Recorder } from '../core/recorder.cjs';
import { HANDOVER_VARIABLE, type Handover } from '../runners/bun/handover.cjs';
import { bunTest } from '../runners/bun/runtime.cjs';

const textOf = (file: string): string | undefined => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);

/** Bun keeps its flags from JavaScript, but Linux shows them. */
function ownArguments(): string[] | undefined {
  const words = textOf('/proc/self/cmdline')?.split('\0').slice(1, -1);
  // Those of a parallel worker are not the user's.
  return words?.includes('--test-worker') ? undefined : words?.toSpliced(words.indexOf('test'), 1);
}

function handover(args: string[]): Handover {
  const config = textOf('bunfig.toml');
  const digits = /^\s*seed\s*=\s*(\d+)/m.exec(config ?? '') ?? /--seed[= ](\d+)/.exec(args.join(' '));
  return {
    seed: digits ? Number(digits[1]) : undefined,
    concurrent: args.includes('--concurrent'),
    config: config?.includes('concurrentTestGlob') ? config : undefined,
  };
}

let recorder: Recorder | undefined;
try {
  // This throws anywhere but under `bun test`.
  bunTest.afterAll(() => {});
  recorder = new Recorder();
  const args = ownArguments();
  if (!recorder.follows(process.ppid) && recorder.begin('bun', process.versions.bun ?? '', args)) {
    process.env[HANDOVER_VARIABLE] = JSON.stringify(handover(args ?? []));
    require('../runners/bun/preload.cjs');
  }
} catch (error) {
  recorder?.giveUp(error);
}
