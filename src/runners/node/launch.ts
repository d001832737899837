import { randomInt } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { SHUFFLING, SYNTAX, UNWANTED } from '../../../agents/node/runners/node/flags.cjs';
import { CONFIG_FLAGS, configWithout, flagsOfVariable } from '../../../agents/node/runners/node/settings.cjs';
import { preloading } from '../../ecosystems/node/invocation.js';
import { flagsWithout } from '../../protocol/arguments.cjs';
import type { Job } from '../../protocol/job.cjs';
import { literalGlob } from '../../protocol/literal-glob.cjs';
import type { Command, Environment } from '../../text/shell.js';
import type { Call } from './call.js';

export const PRELOAD = 'dist/agents/node/runners/node/preload.cjs';
const SEEDS = 2 ** 32;

/** The command's variables, less these flags in NODE_OPTIONS. */
export function environmentWithout({ env, nodeOptions }: Call, dropped: string[]): Environment {
  const flags = flagsOfVariable(nodeOptions);
  const kept = flagsWithout(flags, dropped, SYNTAX);
  return kept.length === flags.flat().length ? env : { ...env, NODE_OPTIONS: kept.join(' ') };
}

/** The command's flags less these, with a copy of its config file where that has any of them. */
function flagsAndConfigWithout({ flags, config }: Call, dropped: string[], { events }: Job): string[] {
  const kept = JSON.stringify(configWithout(config, dropped));
  if (kept === JSON.stringify(config)) return flagsWithout(flags, dropped, SYNTAX);
  const copy = `${events}.config.json`;
  writeFileSync(copy, kept);
  return [...flagsWithout(flags, [...dropped, ...CONFIG_FLAGS], SYNTAX), `--experimental-config-file=${copy}`];
}

/** Node shows the seed that it picks only in its output, so we pick it. In a plan it still orders each test's subtests. */
function seedFlags({ settings }: Call, { mode, seed }: Job): string[] {
  if (!settings.shuffles) return [];
  const chosen = seed ?? settings.seed ?? (mode === 'suite' ? randomInt(SEEDS) : undefined);
  return chosen === undefined ? [] : [`--test-random-seed=${chosen}`];
}

/** Node cannot be told from within to forget a flag, so the command is rewritten. It takes flags only before files. */
export function launch(call: Call, job: Job): Command {
  const dropped = [...UNWANTED, ...SHUFFLING, ...(job.mode === 'plan' ? ['--test-shard'] : [])];
  // Without isolation, Node 24 has read its list of files before the agent loads.
  const listed = job.files.length > 0 && call.settings.sharesProcess ? job.files.map(literalGlob) : call.positionals;
  const env = environmentWithout(call, dropped);
  return {
    argv: [...call.argv, ...flagsAndConfigWithout(call, dropped, job), ...seedFlags(call, job), ...listed],
    env: { ...env, ...preloading(PRELOAD, env) },
  };
}
