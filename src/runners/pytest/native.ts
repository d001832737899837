import path from 'node:path';
import { wordsOfVariable, wordsWithout } from '../../ecosystems/given-options.js';
import { relativePath } from '../../system/paths.js';
import type { Command, Environment } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';
import { asAddopts, flagsIn, IRREVOCABLE, NEGATIONS, REPLACED } from './flags.js';
import type { Invocation } from './invocation.js';
import type { PytestOption, Setup } from './setup.js';

/** pytest would take such a path for a flag, or for a file of arguments. */
const asPath = (target: string): string => (/^[-@]/.test(target) ? `./${target}` : target);

/**
 * Node ids in the order of the steps. pytest imports the files of node ids before plain files, so one that has to be
 * loaded before a step's file is named by one of its tests, without parameters.
 */
function targetsOf({ files, steps, declared }: Reproduction, loadedOnly: string[]): string[] {
  const anyTestOf = (file: string): string =>
    [file, ...(declared.find((test) => test.file === file)?.name ?? []).map((title) => title.split('[')[0])].join('::');
  let waiting = loadedOnly;
  const targets = steps.flatMap(({ file, name }) => {
    const earlier = waiting.filter((each) => files.indexOf(each) < files.indexOf(file));
    waiting = waiting.slice(earlier.length);
    return [...earlier.map(anyTestOf), [file, ...name].join('::')];
  });
  return [...targets, ...waiting].map(asPath);
}

function withoutReplacedOptions(env: Environment, { options }: Setup): Environment {
  const words = wordsOfVariable(env.PYTEST_ADDOPTS ?? process.env.PYTEST_ADDOPTS);
  const kept = wordsWithout(flagsIn(words, options), REPLACED);
  return kept.length === words.length ? env : { ...env, PYTEST_ADDOPTS: asAddopts(kept) };
}

const takes = (options: PytestOption[], flag: string): boolean =>
  options.some(({ spellings }) => spellings.includes(flag));

/** The flags that undo what the config's `addopts` would do to a reproduction. */
function againstAddopts({ addopts, options }: Setup): string[] {
  const flags = flagsIn(addopts, options);
  const hasPaths = addopts.some((word) => !word.startsWith('-') && !flags.some(({ words }) => words.includes(word)));
  if (hasPaths || flags.some(({ name }) => IRREVOCABLE.includes(name)))
    return ['-o', `addopts=${asAddopts(wordsWithout(flags, REPLACED))}`];
  // Under `--no-cov`, pytest-cov fails each test that has its mark `no_cover`.
  const negations = takes(options, '--cov-reset') ? { ...NEGATIONS, cov_source: '--cov-reset' } : NEGATIONS;
  return [...new Set(flags.flatMap(({ name }) => negations[name] ?? []))];
}

/** `-p no:randomly` would also stop it from seeding `random` for each test. */
function againstRandomly({ options }: Setup, seed: number | undefined): string[] {
  if (!options.some(({ name }) => name === 'randomly_seed')) return [];
  return ['--randomly-dont-reorganize', ...(seed === undefined ? [] : [`--randomly-seed=${seed}`])];
}

/** pytest-dependency would skip a test whose dependency is left out. */
function againstDependencies({ options }: Setup): string[] {
  return ['--ignore-unknown-dependency'].filter((flag) => takes(options, flag));
}

export function* nativeCommands(
  root: string,
  { program, args, env }: Invocation,
  setup: Setup,
  reproduction: Reproduction,
): Iterable<Command> {
  const { files, steps, seed } = reproduction;
  // pytest imports these before all test files. Of several that are in no package, it can collect only the last.
  const conftests = files.filter((file) => path.posix.basename(file) === 'conftest.py');
  const loadedOnly = files.filter((file) => !conftests.includes(file) && !steps.some((step) => step.file === file));
  const argv = [
    ...program,
    ...targetsOf(reproduction, loadedOnly),
    ...conftests.map(asPath),
    ...loadedOnly.map((file) => `--deselect=${relativePath(setup.rootdir, path.resolve(root, file))}`),
    ...wordsWithout(flagsIn(args, setup.options), REPLACED),
    ...againstAddopts(setup),
    ...againstRandomly(setup, seed),
    ...againstDependencies(setup),
  ];
  yield { argv, env: withoutReplacedOptions(env, setup) };
}
