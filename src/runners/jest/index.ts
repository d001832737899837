import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, invocationOf, preloading } from '../../ecosystems/node/invocation.js';
import { optionsFor } from '../../ecosystems/node/runner-options.js';
import { UsageError } from '../../model/usage-error.js';
import { OLDEST_MAJOR } from '../../protocol/oldest-versions.cjs';
import { cachedFileOrders } from '../file-orders.js';
import type { Runner } from '../runner.js';
import { checkVersion, isAtLeast } from '../versions.js';
import { jestAdvice } from './fix-advice.js';
import { jestLog } from './log.js';
import { native } from './native.js';

const PRELOAD = 'dist/agents/node/runners/jest/preload.cjs';
const FIRST_WITH_SHUFFLE = '29.5';

/** `react-scripts test` and its like start Jest as a library, and pass their arguments on. */
function callsWrapper(argv: string[]): boolean {
  return ['react-scripts', 'craco', 'react-app-rewired'].some((wrapper) => {
    const at = executableIndex(argv, wrapper);
    return at >= 0 && argv[at + 1] === 'test';
  });
}

export const jest: Runner = {
  name: 'jest',
  extensions: SCRIPT_EXTENSIONS,
  log: jestLog,
  junitSuite: /^jest tests$/,
  advice: jestAdvice,
  vetsFiles: true,
  calledBy: (argv) => executableIndex(argv, 'jest') >= 0 || callsWrapper(argv),
  detect: (project) => detectPackage(project, { name: 'jest', config: /^jest\.config\./, source: /@jest\/globals/ }),
  async open(project) {
    const found = requirePackage(project.root, 'jest');
    const { version } = found;
    const warnings = checkVersion('Jest', version, { oldestWorking: OLDEST_MAJOR.jest, tested: [27, 30] });
    const options = optionsFor(project, 'jest', found);
    const invocation = invocationOf(project, 'jest', found, options.syntax);
    const { argv, env } = invocation.start;
    const shuffles = isAtLeast(version, FIRST_WITH_SHUFFLE);
    return {
      version,
      warnings: [...warnings, ...options.warnings],
      traits: { repeats: false, staysWarm: true, standsBy: invocation.isBare, hooksOnly: true, filtersByName: true },
      launch({ mode, seed }) {
        if (mode === 'suite' && seed !== undefined && !shuffles) {
          throw new UsageError(
            `Jest ${version} cannot shuffle, so a seed means nothing to it: --randomize came with ${FIRST_WITH_SHUFFLE}.`,
            'Leave out the seed to bisect the default order, or upgrade Jest.',
          );
        }
        return { argv, env: { ...env, ...preloading(PRELOAD, env) } };
      },
      observe: (_job, own) => preloading(PRELOAD, own),
      native: (reproduction) => native(invocation, reproduction, shuffles),
      fileOrders: cachedFileOrders,
    };
  },
};
