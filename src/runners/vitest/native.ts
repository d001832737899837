import { ORDERING, SELECTING, UNWANTED } from '../../../agents/node/runners/vitest/flags.cjs';
import type { Invocation } from '../../ecosystems/node/invocation.js';
import { beforeFiles, flagsBeside } from '../../protocol/arguments.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';
import { seedsFor } from './seeds.js';

/** The words that select just these tests; none where Vitest cannot. */
function selection({ files, steps, declared }: Reproduction, major: number): string[] | undefined {
  const fullName = (name: string[]): string => name.join(major >= 5 ? ' > ' : ' ');
  const names = steps.map(({ name }) => fullName(name));
  const projects = [...new Set(steps.flatMap(({ project }) => project ?? []))];
  const matches = declared.filter(
    ({ file, name, project }) =>
      files.includes(file) && names.includes(fullName(name)) && (!project || projects.includes(project)),
  );
  const filters = [...projects.map((project) => `--project=${project}`), '-t', anyOfExactly(names)];
  if (steps.length === 0) return [...files];
  if (matches.length <= steps.length) return [...files, ...filters];
  // Other tests have these names too. From Vitest 3 on, a line tells them apart.
  if (major < 3 || files.some((file) => !steps.some((step) => step.file === file))) return undefined;
  return [...steps.map(({ file, line }) => `${file}:${line}`), ...filters];
}

export function* nativeCommands(
  { typed, flags, syntax }: Invocation,
  plan: Reproduction,
  major: number,
): Iterable<Command> {
  const selected = selection(plan, major);
  if (!selected) return;
  // A wrapper such as `npm test --` names the subcommand itself, if it has one; the flag works either way.
  const run = typed.argv.at(-1)?.includes('vitest') ? 'run' : '--run';
  const command = (...more: string[]): Command => {
    const own = flagsBeside([...selected, ...more], flags, [...UNWANTED, ...ORDERING, ...SELECTING], syntax);
    return { argv: [...typed.argv, run, ...beforeFiles(own, selected, syntax), ...more], env: typed.env };
  };
  const { files, steps, seed } = plan;
  if (files.length === 1 && steps.every(({ index = 0 }, at) => index >= (steps[at - 1]?.index ?? 0))) {
    // With a seed about, the config may shuffle, and a command that is right only by luck must not be printed.
    const pinned = seed !== undefined && steps.length > 1 ? ['--sequence.shuffle.tests=false'] : [];
    yield command(...pinned);
    yield command(...pinned, '--retry=0', '--bail=0', '--coverage.enabled=false');
    return;
  }
  // Unshuffled, Vitest orders files by size and by the timings in its cache, so a seed is the only stable order.
  const serial = files.length > 1 ? ['--no-file-parallelism'] : [];
  const sorted = [...files].sort();
  const shallowFirst = [...sorted].sort((left, right) => left.split('/').length - right.split('/').length);
  const guesses = new Map([sorted, shallowFirst, [...sorted].reverse()].map((found) => [found.join(), found]));
  for (const extra of [[], ['--retry=0', '--bail=0', '--coverage.enabled=false']]) {
    for (const found of guesses.values()) {
      const [candidate] = seedsFor(plan, found);
      if (candidate !== undefined)
        yield command(...serial, '--sequence.shuffle', `--sequence.seed=${candidate}`, ...extra);
    }
  }
}
