import { SELECTING, SYNTAX, UNWANTED } from '../../../agents/node/runners/mocha/flags.cjs';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, type Invocation, injection, invocationOf } from '../../ecosystems/node/invocation.js';
import { flagsWithout } from '../../protocol/arguments.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import type { Reproduction, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { mochaLog } from './log.js';

const ENTRY = 'dist/agents/node/runners/mocha/entry.cjs';

function* native({ typed, flags }: Invocation, { files, steps, declared }: Reproduction): Iterable<Command> {
  // Mocha can order files, but neither order the tests within one nor tell apart two of one name.
  const titles = steps.map(({ name }) => name.join(' '));
  const matches = declared.filter(({ file, name }) => files.includes(file) && titles.includes(name.join(' ')));
  const swapped = steps.some(({ file, name, index = 0 }, at) => {
    const before = steps[at - 1];
    return before?.file === file && before.name.length === name.length && (before.index ?? 0) > index;
  });
  if (swapped || matches.length > steps.length) return;
  const withSteps = steps.map(({ file }) => file);
  const ordered = steps.length > 1 ? [...files.filter((file) => !withSteps.includes(file)), ...withSteps] : files;
  const argv = [...typed.argv, ...flagsWithout(flags, [...UNWANTED, ...SELECTING]), ...new Set(ordered)];
  const grep = steps.length > 0 ? ['--grep', anyOfExactly(titles)] : [];
  yield { argv: [...argv, ...grep], env: typed.env };
  // The config may hold settings that undo the order or hide the failure.
  yield { argv: [...argv, ...grep, '--no-parallel', '--no-sort', '--no-bail', '--retries', '0'], env: typed.env };
}

export const mocha: Runner = {
  name: 'mocha',
  extensions: SCRIPT_EXTENSIONS,
  log: mochaLog,
  junitSuite: /^Mocha Tests$/,
  takesEveryFile: true,
  calledBy: (argv) => executableIndex(argv, 'mocha') >= 0,
  detect: (project) => detectPackage(project, { name: 'mocha', config: /^\.mocharc\./ }),
  async open(project) {
    const found = requirePackage(project.root, 'mocha');
    const invocation = invocationOf(project, 'mocha', found, SYNTAX);
    const { argv, env } = invocation.start;
    return {
      version: found.version,
      warnings: checkVersion('Mocha', found.version, { oldestWorking: 7, tested: [8, 12] }),
      traits: { repeats: true, staysWarm: false, hooksOnly: true },
      launch: () => ({ argv, env: { ...env, ...injection(ENTRY, env) } }),
      observe: (_job, own) => injection(ENTRY, own),
      native: (reproduction) => native(invocation, reproduction),
    };
  },
};
