import { setupSource } from '../../ecosystems/ruby/helpers.js';
import { lockedVersion, readIfPresent } from '../../ecosystems/ruby/installed.js';
import type { Project } from '../../model/project.js';
import type { Command, Environment } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';
import { findSeed, isDefinedOrder, isOrderOfSeed } from './order.js';

/** The flags that should give the order of the steps, the failing run's own first. */
function* orderings({ files, steps, seed }: Reproduction): Iterable<string[]> {
  const original = seed === undefined ? [] : ['--seed', `${seed}`];
  const defined = isDefinedOrder(steps, files);
  const originalFits = seed === undefined ? defined : isOrderOfSeed(steps, seed);
  if (originalFits) yield original;
  if (defined) yield ['--order', 'defined'];
  const found = findSeed(steps);
  if (found !== undefined) yield ['--seed', `${found}`];
  // The project may have an ordering of its own, or groups that fix theirs.
  if (!originalFits) yield original;
}

/** A second attempt may pass, which would make the command green. This variable outranks all that rspec-retry is told. */
function withoutRetries(project: Project, { argv }: Command, files: string[]): Environment {
  const setup = [setupSource(project.root, files), readIfPresent(project.root, '.rspec'), ...argv].join('\n');
  return setup.includes('rspec/retry') || lockedVersion(project, 'rspec-retry') ? { RSPEC_RETRY_RETRY_COUNT: '1' } : {};
}

/** `rspec` is the command without files, filters or an order. */
export function* nativeCommands(project: Project, rspec: Command, reproduction: Reproduction): Iterable<Command> {
  const { files, steps } = reproduction;
  if (steps.some(({ handle }) => handle === undefined)) return;
  // Ids count from 1, so `[0]` loads a file and runs none of its examples.
  const targets = files.map((file) => {
    const handles = steps.filter((step) => step.file === file).map(({ handle }) => handle);
    return `./${file}[${handles.join(',') || 0}]`;
  });
  const env = { ...rspec.env, ...withoutRetries(project, rspec, files) };
  for (const order of orderings(reproduction)) yield { argv: [...rspec.argv, ...targets, ...order], env };
}
