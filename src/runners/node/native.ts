import { SHUFFLING, SYNTAX, UNWANTED } from '../../../agents/node/runners/node/flags.cjs';
import { Settings } from '../../../agents/node/runners/node/settings.cjs';
import { flagsWithout } from '../../protocol/arguments.cjs';
import { literalGlob } from '../../protocol/literal-glob.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import type { Reproduction } from '../runner.js';
import { isAtLeast } from '../versions.js';
import type { Call } from './call.js';
import { environmentWithout } from './launch.js';

const DROPPED = [...UNWANTED, ...SHUFFLING, '--test-shard', '--test-name-pattern', '--test-concurrency'];
const SEEDS_GUESSED = 10;

/** The flags that may give the order of the steps. */
function* orderings({ config, settings }: Call, plan: Reproduction): Iterable<string[]> {
  // Node runs files in sorted order, and tests as declared. A config file that shuffles cannot be overruled.
  const sorted = plan.steps.every(({ file }, at) => (plan.steps[at - 1]?.file ?? file) <= file);
  if (sorted && inDeclaredOrder(plan) && !new Settings(config, '', []).shuffles) yield [];
  if (!settings.shuffles) return;
  // A filter changes what a seed does, so the failing run's own is only one more guess.
  const guesses = Array.from({ length: SEEDS_GUESSED }, (_, at) => at + 1);
  for (const seed of new Set([plan.seed ?? 1, ...guesses])) yield [`--test-random-seed=${seed}`];
}

export function* nativeCommands(call: Call, plan: Reproduction, version: string): Iterable<Command> {
  const { files, steps } = plan;
  // Node 20 matches a pattern against single titles, and later versions against whole names too.
  const modern = isAtLeast(version, '22');
  const textOf: typeof fullName = modern ? fullName : ({ name }) => name.at(-1) ?? '';
  if (!namesSuffice(plan, textOf)) return;
  for (const order of orderings(call, plan)) {
    yield {
      argv: [
        ...call.typed,
        ...flagsWithout(call.flags, DROPPED, SYNTAX),
        ...order,
        ...(files.length > 1 ? ['--test-concurrency=1'] : []),
        ...(steps.length > 0 ? [`--test-name-pattern=${anyOfExactly(steps.map(textOf))}`] : []),
        ...(modern ? files.map(literalGlob) : files),
      ],
      env: environmentWithout(call, DROPPED),
    };
  }
}
