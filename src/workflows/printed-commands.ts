import { formatSpec } from '../model/test-spec.js';
import { type OpenProject, shownPath } from '../project/open-project.js';
import type { Plan } from '../protocol/job.cjs';
import type { Command } from '../text/shell.js';
import { commandLine, quote } from '../text/shell.js';
import { maskTyped } from '../text/typed-secrets.js';

/** Where `mtbisect replay` copies its events, for the mtbisect that runs it to check it. */
export const REPLAY_EVENTS_VARIABLE = 'MTBISECT_REPLAY_EVENTS';

/** The arguments of a `mtbisect replay` that runs this plan on any checkout. */
export function replayArguments(open: OpenProject, { files, steps }: Plan, seed?: number): string[] {
  const { likelyRunner, runner = likelyRunner, cmd, loadPath, args } = open.options;
  const implied = [...new Set(steps.map(({ file }) => file))];
  const loads = implied.join('\n') === files.join('\n') ? [] : files;
  return [
    'replay',
    ...(runner === undefined ? [] : ['--runner', runner]),
    ...(cmd === undefined ? [] : ['--cmd', cmd]),
    ...loadPath.map((folder) => `-I${folder}`),
    ...(seed === undefined ? [] : ['--seed', String(seed)]),
    ...loads.flatMap((file) => ['--load', shownPath(open, file)]),
    ...steps.map((step) => formatSpec({ ...step, file: shownPath(open, step.file) })),
    ...(args.length > 0 ? ['--', ...args] : []),
  ];
}

export function replayLine({ options }: OpenProject, args: string[]): string {
  return commandLine(maskTyped({ argv: ['npx', 'mtbisect', ...args], env: {} }, options));
}

/** A native command as the user is to paste it, from where they started mtbisect. */
export function nativeLine({ prefix, options }: OpenProject, command: Command): string {
  const line = commandLine(maskTyped(command, options));
  return prefix ? `(cd ${quote(prefix)} && ${line})` : line;
}
