import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, injection, invocationOf } from '../../ecosystems/node/invocation.js';
import { optionsFor } from '../../ecosystems/node/runner-options.js';
import { OLDEST_MAJOR } from '../../protocol/oldest-versions.cjs';
import { cachedFileOrders } from '../file-orders.js';
import type { Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { openAngular, usesAngular } from './angular.js';
import { callsNgTest, testTargets } from './angular-workspace.js';
import { vitestAdvice } from './fix-advice.js';
import { vitestLog } from './log.js';
import { nativeCommands } from './native.js';

const ENTRY = 'dist/agents/node/runners/vitest/entry.cjs';
const SIGNS = { name: 'vitest', config: /^vitest\.(config|workspace)\./, source: /from ['"]vitest['"]/ };

export const vitest: Runner = {
  name: 'vitest',
  extensions: SCRIPT_EXTENSIONS,
  log: vitestLog,
  junitSuite: /^vitest tests$/,
  advice: vitestAdvice,
  vetsFiles: true,
  calledBy: (argv) => executableIndex(argv, 'vitest') >= 0 || callsNgTest(argv),
  detect(project) {
    const isAngular = testTargets(project.root).some(({ runner }) => runner === 'vitest');
    return Math.max(detectPackage(project, SIGNS), isAngular ? 2 : 0);
  },
  async open(project) {
    if (usesAngular(project)) return openAngular(project);
    const found = requirePackage(project.root, 'vitest');
    const major = Number.parseInt(found.version, 10);
    const warnings = checkVersion('Vitest', found.version, { oldestWorking: OLDEST_MAJOR.vitest, tested: [2, 5] });
    const options = optionsFor(project, 'vitest', found);
    const invocation = invocationOf(project, 'vitest', found, options.syntax);
    const { argv, env } = invocation.start;
    return {
      version: found.version,
      warnings: [...warnings, ...options.warnings],
      traits: { repeats: false, staysWarm: major >= 3, renews: major >= 3, hooksOnly: true, filtersByName: true },
      launch: () => ({ argv, env: { ...env, ...options.env, ...injection(ENTRY, env) } }),
      observe: (_job, own) => injection(ENTRY, own),
      native: (reproduction) => nativeCommands(invocation, reproduction, major),
      fileOrders: cachedFileOrders,
    };
  },
};
