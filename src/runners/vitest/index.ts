import { SYNTAX } from '../../../agents/node/runners/vitest/flags.cjs';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, injection, invocationOf } from '../../ecosystems/node/invocation.js';
import type { Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { vitestAdvice } from './fix-advice.js';
import { vitestLog } from './log.js';
import { nativeCommands } from './native.js';

const ENTRY = 'dist/agents/node/runners/vitest/entry.cjs';

export const vitest: Runner = {
  name: 'vitest',
  extensions: SCRIPT_EXTENSIONS,
  log: vitestLog,
  junitSuite: /^vitest tests$/,
  advice: vitestAdvice,
  vetsFiles: true,
  calledBy: (argv) => executableIndex(argv, 'vitest') >= 0,
  detect: (project) =>
    detectPackage(project, { name: 'vitest', config: /^vitest\.(config|workspace)\./, source: /from ['"]vitest['"]/ }),
  async open(project) {
    const found = requirePackage(project.root, 'vitest');
    const major = Number.parseInt(found.version, 10);
    const invocation = invocationOf(project, 'vitest', found, SYNTAX);
    const { argv, env } = invocation.start;
    return {
      version: found.version,
      warnings: checkVersion('Vitest', found.version, { oldestWorking: 1, tested: [2, 5] }),
      // Before Vitest 4 a worker that is not isolated lives on from run to run, with all that leaked into it.
      traits: { repeats: false, staysWarm: major >= 4, hooksOnly: true },
      launch: () => ({ argv, env: { ...env, ...injection(ENTRY, env) } }),
      observe: (_job, own) => injection(ENTRY, own),
      native: (reproduction) => nativeCommands(invocation, reproduction, major),
    };
  },
};
