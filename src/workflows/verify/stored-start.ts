// A report may come from anywhere, so it can name the project's own runner and flags, but no other program or code.

import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { vetArguments } from '../../ci-input/recording-arguments.js';
import { ecosystems } from '../../ecosystems/registry.js';
import type { FailingOrder } from '../../model/failing-order.js';
import { UsageError } from '../../model/usage-error.js';
import { runnerNamed } from '../../project/choose-runner.js';
import type { ProjectOptions } from '../../project/open-project.js';
import { wordsOf } from '../../project/shell-syntax.js';
import { runners } from '../../runners/registry.js';
import { isWithin } from '../../system/paths.js';
import { quote } from '../../text/shell.js';

function callsOwnRunner(cmd: string, root: string): boolean {
  const words = wordsOf(cmd, { root, hasFiles: false }) ?? [];
  const call = words.slice(words[0] === 'npx' ? 1 : words[0] === 'bundle' && words[1] === 'exec' ? 2 : 0);
  const [program = '', second = ''] = call;
  const isScript = ecosystems.some(({ scripts }) => scripts?.calledBy(words, root));
  const isRunner =
    /^(bin\/)?[\w-]+$/.test(program) &&
    runners.some((runner) => runner.calledBy([program, second]) && !runner.calledBy(['', second]));
  return (isScript || isRunner) && vetArguments(call.slice(1), '', true).refused.length === 0;
}

/** How to open the project for this order. What the user gives outranks what the report says. */
export function storedOptions(order: FailingOrder, given: ProjectOptions): ProjectOptions {
  const cwd = realpathSync(given.cwd);
  const isInside = (file: string): boolean => isWithin(path.resolve(cwd, file), cwd);
  const isGiven = given.cmd !== undefined || given.args.length > 0 || given.loadPath.length > 0;
  const { refused } = vetArguments(
    [...order.args, ...order.loadPath],
    order.folder,
    runnerNamed(order.runner).extensions.test('a.js'),
  );
  const unsafe = [...(order.cmd && !callsOwnRunner(order.cmd, cwd) ? [`--cmd ${quote(order.cmd)}`] : []), ...refused];
  if (unsafe.length > 0 && !isGiven) {
    throw new UsageError(
      `The report was made with ${unsafe.join(' ')}, which mtbisect does not run on the word of a file.`,
      'Give --cmd, -I and the arguments after `--` to mtbisect verify again, as you did for the report.',
    );
  }
  if (![order.folder, ...order.named, ...order.loaded].every(isInside) || !existsSync(path.resolve(cwd, order.folder)))
    throw new UsageError(
      'The report names files outside this folder.',
      'Start mtbisect verify where the report was made.',
    );
  const { cmd, args, loadPath } = isGiven ? given : order;
  const patterns =
    given.patterns.length > 0 ? given.patterns : order.named.filter((file) => existsSync(path.resolve(cwd, file)));
  const folder = order.folder ? path.resolve(cwd, order.folder) : undefined;
  return {
    cwd,
    patterns,
    runner: given.runner ?? order.runner,
    folder,
    cmd,
    args,
    loadPath,
    call: given.call ?? order.call,
  };
}
