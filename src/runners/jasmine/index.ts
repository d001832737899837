import { existsSync } from 'node:fs';
import path from 'node:path';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { packageFolder, requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, type Invocation, invocationOf, preloading } from '../../ecosystems/node/invocation.js';
import type { Project } from '../../model/project.js';
import { UsageError } from '../../model/usage-error.js';
import { flagsWithout, isFlag, splitArguments } from '../../protocol/arguments.cjs';
import { literalGlob } from '../../protocol/literal-glob.cjs';
import { OLDEST_MAJOR } from '../../protocol/oldest-versions.cjs';
import { endOfOptions } from '../../text/end-of-options.js';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, namesSuffice } from '../declared-tests.js';
import { usualFileOrders } from '../file-orders.js';
import type { Reproduction, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { jasmineAdvice } from './fix-advice.js';
import { jasmineLog } from './log.js';
import { keepsOrder } from './shuffle.js';

const PRELOAD = 'dist/agents/node/runners/jasmine/preload.cjs';
/** Jasmine takes a value only after `=`. */
const SYNTAX = { one: [] };
const DROPPED = ['--filter', '--filter-path', '--random', '--seed', '--parallel', '--fail-fast'];
const SEEDS_SEARCHED = 200_000;
const SEEDS_PREDICTED = 2;
const SEEDS_GUESSED = 10;

function* seeds(plan: Reproduction): Iterable<number | undefined> {
  const keeps = keepsOrder(plan);
  if (keeps()) yield undefined;
  for (let seed = 1, found = 0; seed <= SEEDS_SEARCHED && found < SEEDS_PREDICTED; seed += 1) {
    if (!keeps(seed)) continue;
    found += 1;
    yield seed;
  }
  // The prediction is off where a helper declares specs, or two neighbouring suites have one name.
  for (let guess = 1; guess <= SEEDS_GUESSED; guess += 1) yield SEEDS_SEARCHED + guess;
}

function* native({ typed, args }: Invocation, plan: Reproduction): Iterable<Command> {
  if (!namesSuffice(plan)) return;
  // Jasmine leaves what follows `--` to the specs.
  const end = endOfOptions(args);
  const { flags, positionals } = splitArguments(args.slice(0, end), SYNTAX);
  const argv = [
    ...typed.argv,
    ...flagsWithout(flags, DROPPED),
    // Jasmine takes these for variables to set.
    ...positionals.filter((word) => word.includes('=')),
    ...plan.files.map(literalGlob),
    ...(plan.steps.length > 0 ? [`--filter=${anyOfExactly(plan.steps.map(fullName))}`] : []),
  ];
  for (const seed of seeds(plan)) {
    const order = seed === undefined ? ['--random=false'] : ['--random=true', `--seed=${seed}`];
    yield { argv: [...argv, ...order, ...args.slice(end)], env: typed.env };
  }
}

function isConfigured({ root }: Project): boolean {
  return ['mjs', 'json', 'js'].some((extension) => existsSync(path.join(root, `spec/support/jasmine.${extension}`)));
}

/** Karma brings only jasmine-core, and runs it in a browser. */
function usesKarma({ root }: Project): boolean {
  return packageFolder(root, 'karma') !== undefined && packageFolder(root, 'jasmine') === undefined;
}

export const jasmine: Runner = {
  name: 'jasmine',
  extensions: SCRIPT_EXTENSIONS,
  log: jasmineLog,
  advice: jasmineAdvice,
  calledBy: (argv) => executableIndex(argv, 'jasmine') >= 0,
  detect(project) {
    if (isConfigured(project)) return 2;
    return usesKarma(project) ? 0.5 : detectPackage(project, { name: 'jasmine', config: /^jasmine\./ });
  },
  async open(project) {
    if (usesKarma(project)) {
      throw new UsageError(
        'Karma runs its tests in a browser, where mtbisect cannot control their order.',
        "Bisect whole files with --runner command --cmd 'COMMAND {files}', where COMMAND has Karma run just those files.",
      );
    }
    const found = requirePackage(project.root, 'jasmine');
    const invocation = invocationOf(project, 'jasmine', found, SYNTAX);
    const { argv, env } = invocation.start;
    return {
      version: found.version,
      warnings: checkVersion('Jasmine', found.version, { oldestWorking: OLDEST_MAJOR.jasmine, tested: [4, 7] }),
      traits: { repeats: false, staysWarm: false, standsBy: invocation.isBare, hooksOnly: true },
      launch({ mode, seed }) {
        // Jasmine takes no seed in parallel mode.
        const dropped = mode === 'plan' || seed !== undefined ? ['--fail-fast', '--parallel'] : ['--fail-fast'];
        const kept = argv.filter((word) => !dropped.some((flag) => isFlag(word, flag)));
        return { argv: kept, env: { ...env, ...preloading(PRELOAD, env) } };
      },
      observe: (_job, own) => preloading(PRELOAD, own),
      native: (reproduction) => native(invocation, reproduction),
      fileOrders: (loaded) => usualFileOrders(project, loaded),
    };
  },
};
