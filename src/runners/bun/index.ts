import { existsSync } from 'node:fs';
import path from 'node:path';
import { askVersion } from '../../ecosystems/node/ask-version.js';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { findPackage } from '../../ecosystems/node/installed.js';
import { withFinder } from '../../ecosystems/node/package-manager.js';
import type { Project } from '../../model/project.js';
import { UsageError } from '../../model/usage-error.js';
import { flagsWithout } from '../../protocol/arguments.cjs';
import { OLDEST_BUN } from '../../protocol/oldest-versions.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import { usualFileOrders } from '../file-orders.js';
import type { Reproduction, Runner } from '../runner.js';
import { checkVersion, isAtLeast } from '../versions.js';
import { asPath, type Call, callOf, isolation, prefixLength, SCHEDULING, SHUFFLING, UNWANTED } from './call.js';
import { bunAdvice } from './fix-advice.js';
import { launch, observe } from './launch.js';
import { bunLog } from './log.js';
import { rehearseSeeds } from './rehearsal.js';

const FIRST_WITH_FILE_LIST = '1.5';
const SEEDS_GUESSED = 9;
/** Bun runs each file's tests before it loads the next, and fails a run whose filter matches none. */
const ONLY_LOADING = ['-t', '.^', '--pass-with-no-tests'];

function* seeds(call: Call, plan: Reproduction, root: string): Iterable<number | undefined> {
  const fixed = call.config.test?.seed;
  if (fixed !== undefined) return yield fixed;
  // No flag stops the shuffle of a config, and a command without a seed would then fail only by luck.
  if (inDeclaredOrder(plan) && !call.config.test?.randomize) yield undefined;
  const rehearsed = rehearseSeeds(plan, root);
  if (rehearsed !== undefined) yield rehearsed;
  // The skeleton is off where two neighbouring groups have one name, or a group has none.
  if (plan.seed !== undefined && plan.seed !== rehearsed) yield plan.seed;
  for (let guess = 1; guess <= SEEDS_GUESSED; guess += 1) yield guess;
}

function* native(call: Call, plan: Reproduction, root: string): Iterable<Command> {
  if (!namesSuffice(plan)) return;
  const argv = [
    // A Bun from npm is on the PATH of a package script, but not on that of the user's shell.
    ...(call.argv[0] === 'bun' && findPackage(root, 'bun') ? withFinder(call.argv, root, true) : call.argv),
    ...flagsWithout(call.flags, [...UNWANTED, ...SHUFFLING, ...SCHEDULING]),
    ...isolation(call),
    ...(call.config.test?.concurrentTestGlob ? ['--max-concurrency=1'] : []),
    ...plan.files.map(asPath),
    ...(plan.steps.length > 0 ? ['-t', anyOfExactly(plan.steps.map(fullName))] : ONLY_LOADING),
  ];
  for (const seed of seeds(call, plan, root)) {
    yield { argv: seed === undefined ? argv : [...argv, '--randomize', `--seed=${seed}`], env: call.env };
  }
}

function detect(project: Project): number {
  const score = detectPackage(project, { name: 'bun', source: /['"]bun:test['"]/ });
  // Many projects use Bun only to install, so these count for less than another runner among the dependencies.
  const used = ['bunfig.toml', 'bun.lock', 'bun.lockb'].some((file) => existsSync(path.join(project.root, file)));
  return Math.max(score, used ? 1.25 : 0);
}

export const bun: Runner = {
  name: 'bun',
  extensions: SCRIPT_EXTENSIONS,
  log: bunLog,
  junitSuite: /^bun test$/,
  advice: bunAdvice,
  calledBy: (argv) => prefixLength(argv) > 0,
  detect,
  async open(project) {
    const call = callOf(project);
    const version = askVersion('bun', project.root);
    if (!isAtLeast(version, OLDEST_BUN)) {
      throw new UsageError(
        `Bun ${version} is too old: mtbisect cannot control the order of its tests.`,
        "Upgrade to Bun 1.3 or later, or bisect whole files with --runner command --cmd 'bun test {files}'.",
      );
    }
    return {
      version,
      warnings: checkVersion('Bun', version, { oldestWorking: 1, tested: [1, 1] }),
      traits: { repeats: false, staysWarm: false, hooksOnly: true, shufflesListedFiles: true },
      launch: (job) => launch(call, job, isAtLeast(version, FIRST_WITH_FILE_LIST)),
      observe: (_job, own) => observe(call, own),
      native: (reproduction) => native(call, reproduction, project.root),
      // Unless it is given paths, Bun takes the files as they lie on the disk, which differs between machines.
      fileOrders: (loaded) => usualFileOrders(project, loaded, true),
    };
  },
};
