import { SHUFFLING, SYNTAX, sharesProcess, UNWANTED } from '../../../agents/node/runners/node/flags.cjs';
import { askVersion } from '../../ecosystems/node/ask-version.js';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { executableIndex, needsNpx, preloading } from '../../ecosystems/node/invocation.js';
import type { Project } from '../../model/project.js';
import { flagsWithout, splitArguments } from '../../protocol/arguments.cjs';
import type { Job } from '../../protocol/job.cjs';
import { literalGlob } from '../../protocol/literal-glob.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import type { Reproduction, Runner } from '../runner.js';
import { checkVersion, isAtLeast } from '../versions.js';
import { nodeAdvice } from './fix-advice.js';
import { nodeLog } from './log.js';

const PRELOAD = 'dist/agents/node/runners/node/preload.cjs';

/** The project's call of `node --test`. `argv` ends with `node`, or is a wrapper that passes arguments on. */
interface Call extends Command {
  /** `argv` as a person would type it. */
  typed: string[];
  flags: string[][];
  positionals: string[];
}

/** Where `node` or `tsx` stands in words that call the test runner, or -1. */
function nodeIndex(argv: string[]): number {
  const before = argv.slice(0, Math.max(argv.indexOf('--test'), 0));
  // In `node --import tsx --test`, tsx is only the value of a flag.
  const programs = before.map((word, at) => (SYNTAX.one.includes(before[at - 1] ?? '') ? '' : word));
  return Math.max(executableIndex(programs, 'node'), executableIndex(programs, 'tsx'));
}

function callOf({ root, command, args }: Project): Call {
  const { argv, env } = command ?? { argv: ['node', '--test'], env: {} };
  const length = nodeIndex(argv) + 1 || argv.length;
  const prefix = argv.slice(0, length);
  const typed = needsNpx(prefix, root) ? ['npx', ...prefix] : prefix;
  return { argv: prefix, typed, env, ...splitArguments([...argv.slice(length), ...args], SYNTAX) };
}

/** Node cannot be told from within to forget a flag, so the command is rewritten. It takes flags only before files. */
function launch({ argv, env, flags, positionals }: Call, { mode, seed, files }: Job): Command {
  const ordered = mode === 'plan' || seed !== undefined;
  const dropped = [...UNWANTED, ...(ordered ? SHUFFLING : []), ...(mode === 'plan' ? ['--test-shard'] : [])];
  // Without isolation, Node 24 has read its list of files before the agent loads.
  const listed = files.length > 0 && sharesProcess(flags.flat()) ? files.map(literalGlob) : positionals;
  return { argv: [...argv, ...flagsWithout(flags, dropped), ...listed], env: { ...env, ...preloading(PRELOAD, env) } };
}

function* native({ typed, env, flags }: Call, plan: Reproduction, version: string): Iterable<Command> {
  const { files, steps } = plan;
  // Node 20 matches a pattern against single titles, and later versions against whole names too.
  const modern = isAtLeast(version, '22');
  const textOf: typeof fullName = modern ? fullName : ({ name }) => name.at(-1) ?? '';
  // Node runs files in sorted order, and tests as declared.
  const sorted = steps.every(({ file }, at) => (steps[at - 1]?.file ?? file) <= file);
  if (!sorted || !inDeclaredOrder(plan) || !namesSuffice(plan, textOf)) return;
  const dropped = [...UNWANTED, ...SHUFFLING, '--test-shard', '--test-name-pattern', '--test-concurrency'];
  yield {
    argv: [
      ...typed,
      ...flagsWithout(flags, dropped),
      ...(files.length > 1 ? ['--test-concurrency=1'] : []),
      ...(steps.length > 0 ? [`--test-name-pattern=${anyOfExactly(steps.map(textOf))}`] : []),
      ...(modern ? files.map(literalGlob) : files),
    ],
    env,
  };
}

export const node: Runner = {
  name: 'node',
  extensions: SCRIPT_EXTENSIONS,
  log: nodeLog,
  advice: nodeAdvice,
  calledBy: (argv) => nodeIndex(argv) >= 0,
  detect: (project) => detectPackage(project, { name: 'node:test', source: /['"]node:test['"]/ }),
  async open(project) {
    const call = callOf(project);
    const version = await askVersion('node', project.root);
    return {
      version,
      warnings: checkVersion('Node', version, { oldestWorking: 20, tested: [20, 24] }),
      traits: { repeats: false, staysWarm: false, hooksOnly: true },
      launch: (job) => launch(call, job),
      observe: (_job, own) => preloading(PRELOAD, own),
      native: (reproduction) => native(call, reproduction, version),
    };
  },
};
