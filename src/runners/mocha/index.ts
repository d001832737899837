import { askNode } from '../../ecosystems/node/ask-node.js';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, injection, invocationOf } from '../../ecosystems/node/invocation.js';
import { askOptions, optionsFor } from '../../ecosystems/node/runner-options.js';
import type { FlagSyntax } from '../../protocol/arguments.cjs';
import { OLDEST_MAJOR } from '../../protocol/oldest-versions.cjs';
import { packageFile } from '../../system/package-files.js';
import { usualFileOrders } from '../file-orders.js';
import type { Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { mochaAdvice } from './fix-advice.js';
import { mochaLog } from './log.js';
import { native, type Settings } from './native.js';

const PRINT_SETTINGS = 'dist/agents/node/runners/mocha/print-settings.cjs';
const ENTRY = 'dist/agents/node/runners/mocha/entry.cjs';

export const mocha: Runner = {
  name: 'mocha',
  extensions: SCRIPT_EXTENSIONS,
  log: mochaLog,
  junitSuite: /^Mocha Tests$/,
  takesEveryFile: true,
  calledBy: (argv) => executableIndex(argv, 'mocha') >= 0,
  advice: mochaAdvice,
  detect: (project) => detectPackage(project, { name: 'mocha', config: /^\.mocharc\./ }),
  async open(project) {
    const found = requirePackage(project.root, 'mocha');
    const warnings = checkVersion('Mocha', found.version, { oldestWorking: OLDEST_MAJOR.mocha, tested: [8, 12] });
    const options = optionsFor(project, 'mocha', found);
    const invocation = invocationOf(project, 'mocha', found, options.syntax);
    const { argv, env } = invocation.start;
    // Without an answer the command lacks its overrides, and is printed only if it works all the same.
    const settingsWith = (flags: string[]): Settings =>
      askNode<Settings>([packageFile(PRINT_SETTINGS), found.folder, ...flags], project.root, env).answer ?? {};
    const fullSyntax = (): FlagSyntax => askOptions(project.root, 'mocha', found).syntax;
    return {
      version: found.version,
      warnings: [...warnings, ...options.warnings],
      traits: { repeats: true, staysWarm: false, standsBy: invocation.isBare, hooksOnly: true, filtersByName: true },
      launch: () => ({ argv, env: { ...env, ...options.env, ...injection(ENTRY, env) } }),
      observe: (_job, own) => injection(ENTRY, own),
      native: (reproduction) => native(invocation, reproduction, { settingsWith, fullSyntax }),
      fileOrders: (loaded) => usualFileOrders(project, loaded),
    };
  },
};
