import { type Command, Option } from 'commander';
import { isOrderDependent } from '../model/finding.js';
import { type OpenProject, openProject } from '../project/open-project.js';
import type { Report } from '../report/report.js';
import { runners } from '../runners/registry.js';
import { bisect, requireLoading } from '../workflows/bisect.js';
import { ownFilesOf } from '../workflows/reproduce/own-files.js';
import type { Recipe } from '../workflows/reproduce/reproduce.js';
import { chooseVictim } from '../workflows/reproduce/victim-choice.js';
import { looksLikeCiInput } from './arguments.js';
import { onEachCall } from './each-call.js';
import { onEachRun } from './each-run.js';
import type { Beginning } from './from.js';
import { collect, projectOptions, readSeedAs, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { runSearch } from './search-run.js';
import { EXIT } from './stopping.js';

interface BisectOptions extends SearchOptions {
  victim?: string;
  from?: string[];
}

function beginWithSeed(options: BisectOptions, open: OpenProject): Beginning {
  const stopAfter = options.victim?.replace(/ [>›] /g, ' ');
  const recipesFor = (opened: OpenProject): Recipe[] => {
    const { seed, seedText, victim, all } = options;
    const { files } = opened.project;
    // Every polluter is wanted with --all, in whatever file.
    const ownFiles = victim === undefined || all ? undefined : ownFilesOf(victim, files, opened);
    return [{ request: { mode: 'suite', files, steps: [], seed, seedText, stopAfter }, ownFiles }];
  };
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

function bisectFrom(beginning: Beginning, options: BisectOptions): Promise<Report> {
  const { victim } = options;
  return onEachCall(beginning.open, (open, before) =>
    runSearch(open, options, ['bisect', victim, beginning.identity], async (tools, results) => {
      const named: Partial<Recipe> =
        victim === undefined ? {} : { victims: (run) => chooseVictim(victim, run, open), tries: undefined };
      const recipes = holding(beginning.recipesFor(tools.open), victim).map((recipe) => ({ ...recipe, ...named }));
      results.notes.push(...beginning.notes);
      results.suite = before?.suite;
      await bisect(tools, recipes, results);
    }),
  );
}

export function defineBisect(program: Command, runnerArgs: string[]): void {
  const bareFlags = runners.flatMap((runner) => runner.bareFlags ?? []).map((flag) => new Option(flag).hideHelp());
  for (const flag of bareFlags) program.addOption(flag);
  withSearchOptions(program.option('--victim <text>', 'only this test: its title, part of its name, or file:line'))
    .option(
      '--from <file>',
      'start from CI logs, JUnit files or recordings, a folder or a zip of them (- for stdin)',
      collect,
    )
    .argument('[files...]', "test files, folders or globs (default: the project's own)")
    .action(async (patterns: string[], options: BisectOptions) => {
      const args = [...bareFlags.flatMap((flag) => wordsOfOption(flag, program)), ...runnerArgs];
      // The shell has spread `--from reports/*.xml` over several words, and test files may follow it too.
      const isSource = (word: string): boolean => options.from !== undefined && looksLikeCiInput(word, options.from);
      const from = [...(options.from ?? []), ...patterns.filter(isSource)];
      checkOutputs(options, from);
      const testFiles = patterns.filter((word) => !isSource(word));
      const project = projectOptions(options, testFiles, args);
      const beginnings =
        from.length > 0
          ? await (await import('./from.js')).beginFrom(from, project, options)
          : [beginWithSeed(options, await openProject(project))];
      const report = await onEachRun(beginnings, (beginning) => {
        readSeedAs(beginning.open.runner, program);
        return bisectFrom(beginning, options);
      });
      publish(report, options);
      if (report.stopped === 'interrupted') process.exitCode = EXIT.interrupted;
      else process.exitCode = report.findings.some(isOrderDependent) ? EXIT.found : EXIT.nothing;
      if (beginnings[0] && !report.stopped) requireLoading(beginnings[0].open, report.findings);
    });
}
