import { ownCommand } from '../../ecosystems/own-command.js';
import { formatSpec } from '../../model/test-spec.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { hasExpansion } from '../../project/shell-syntax.js';
import type { Plan } from '../../protocol/job.cjs';
import { maskKnown } from '../../text/secrets.js';
import { type Command, commandLine, type Environment, inFolder } from '../../text/shell.js';
import { maskTyped } from '../../text/typed-secrets.js';

/** Where `mtbisect replay` copies its events, for the mtbisect that runs it to check it. */
export const REPLAY_EVENTS_VARIABLE = 'MTBISECT_REPLAY_EVENTS';

/** The arguments of a `mtbisect replay` that runs this plan on any checkout. */
export function replayArguments(open: OpenProject, { files, steps }: Plan, seed?: number): string[] {
  const { likelyRunner, runner = likelyRunner, cmd, call, loadPath, args } = open.options;
  const implied = [...new Set(steps.map(({ file }) => file))];
  const loads = implied.join('\n') === files.join('\n') ? [] : files;
  return [
    'replay',
    ...(runner === undefined ? [] : ['--runner', runner]),
    ...(cmd === undefined ? [] : ['--cmd', cmd]),
    ...(call === undefined ? [] : ['--call', String(call + 1)]),
    ...loadPath.map((folder) => `-I${folder}`),
    ...(seed === undefined ? [] : ['--seed', String(seed)]),
    ...loads.flatMap((file) => ['--load', shownPath(open, file)]),
    ...steps.map((step) => formatSpec({ ...step, file: shownPath(open, step.file) })),
    ...(args.length > 0 ? ['--', ...args] : []),
  ];
}

export function replayLine({ options }: OpenProject, args: string[], env: Environment = {}): string {
  return commandLine(maskTyped({ argv: [...ownCommand(options.cwd), ...args], env }, options));
}

/** A native command as the user is to paste it, from where they started mtbisect. */
export function nativeLine({ prefix, options, project }: OpenProject, command: Command): string {
  const { argv, env } = maskTyped(command, options);
  // A script's `$TOKEN` has been filled in.
  const mask = (text: string): string => (hasExpansion(project.command?.text ?? '') ? maskKnown(text) : text);
  const variables = Object.entries(env).map(([name, value]): [string, string] => [name, mask(value)]);
  const line = commandLine({ argv: argv.map(mask), env: Object.fromEntries(variables) });
  return prefix ? inFolder(prefix, line) : line;
}
