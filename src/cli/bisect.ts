import { type Command, Option } from 'commander';
import { isOrderDependent } from '../model/finding.js';
import type { OpenProject } from '../project/open-project.js';
import { openProject } from '../project/open-project.js';
import { runners } from '../runners/registry.js';
import { bisect } from '../workflows/bisect.js';
import type { Recipe } from '../workflows/reproduce.js';
import { chooseVictim } from '../workflows/victim-choice.js';
import { onEachCall } from './each-call.js';
import { type Beginning, beginFrom } from './from.js';
import { projectOptions, readSeedAs, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { runSearch } from './search-run.js';
import { EXIT } from './stopping.js';

interface BisectOptions extends SearchOptions {
  victim?: string;
  from?: string;
}

function beginWithSeed(options: BisectOptions, open: OpenProject): Beginning {
  const stopAfter = options.victim?.replace(/ [>›] /g, ' ');
  const recipesFor = ({ project: { files } }: OpenProject): Recipe[] => [
    { request: { mode: 'suite', files, steps: [], seed: options.seed, seedText: options.seedText, stopAfter } },
  ];
  return { open, recipesFor, notes: [], identity: undefined };
}

/** Of a recording's lanes, only the one with the named victim is wanted. */
function holding(recipes: Recipe[], victim: string | undefined): Recipe[] {
  if (victim === undefined) return recipes;
  const holds = ({ request }: Recipe): boolean =>
    request.steps.some(({ file, name }) => name.join(' ').includes(victim) || victim.startsWith(`${file}:`));
  return [recipes.find(holds) ?? recipes[0]].flatMap((recipe) => recipe ?? []);
}

function wordsOfOption(option: Option, program: Command): string[] {
  const value: unknown = program.getOptionValue(option.attributeName());
  const flag = option.long ?? option.short ?? '';
  if (!value) return [];
  return typeof value === 'string' ? [flag, value] : [flag];
}

export function defineBisect(program: Command, runnerArgs: string[]): void {
  const bareFlags = runners.flatMap((runner) => runner.bareFlags ?? []).map((flag) => new Option(flag).hideHelp());
  for (const flag of bareFlags) program.addOption(flag);
  withSearchOptions(program.option('--victim <text>', 'only this test: its title, part of its name, or file:line'))
    .option('--from <file>', 'start from a CI log, a JUnit file or a recording (- for stdin)')
    .argument('[files...]', "test files, folders or globs (default: the project's own)")
    .action(async (patterns: string[], options: BisectOptions) => {
      const { victim, from } = options;
      const args = [...bareFlags.flatMap((flag) => wordsOfOption(flag, program)), ...runnerArgs];
      checkOutputs(options, [from]);
      const project = projectOptions(options, patterns, args);
      const beginning =
        from === undefined
          ? beginWithSeed(options, await openProject(project))
          : await beginFrom(from, project, options);
      readSeedAs(beginning.open.runner, program);
      const report = await onEachCall(beginning.open, (open, before) =>
        runSearch(open, options, ['bisect', victim, beginning.identity], async (tools, results) => {
          const named: Partial<Recipe> =
            victim === undefined ? {} : { victims: (run) => chooseVictim(victim, run, open), tries: undefined };
          const recipes = holding(beginning.recipesFor(tools.open), victim).map((recipe) => ({ ...recipe, ...named }));
          results.notes.push(...beginning.notes);
          results.suite = before?.suite;
          await bisect(tools, recipes, results);
        }),
      );
      publish(report, options);
      if (report.stopped === 'interrupted') process.exitCode = EXIT.interrupted;
      else process.exitCode = report.findings.some(isOrderDependent) ? EXIT.found : EXIT.nothing;
    });
}
