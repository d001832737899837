import { type Command, Option } from 'commander';
import { isOrderDependent } from '../model/finding.js';
import type { Note } from '../model/note.js';
import type { OpenProject, ProjectOptions } from '../project/open-project.js';
import { knownCauses, withKnownCauses } from '../report/baseline.js';
import { readReport } from '../report/read-report.js';
import type { Report } from '../report/report.js';
import { runners } from '../runners/registry.js';
import { bisect, requireLoading } from '../workflows/bisect.js';
import { mayHold, ownFilesOf } from '../workflows/reproduce/own-files.js';
import type { Recipe } from '../workflows/reproduce/reproduce.js';
import { chooseVictim } from '../workflows/reproduce/victim-choice.js';
import { looksLikeCiInput } from './arguments.js';
import { onEachCall } from './each-call.js';
import { onEachRun, openEachPackage } from './each-run.js';
import type { Beginning } from './from.js';
import { collect, projectOptions, readSeedAs, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { withResumption } from './resumption.js';
import { runSearch } from './search-run.js';
import { type SharedSandbox, withSharedSandbox } from './shared-sandbox.js';
import { EXIT } from './stopping.js';

interface BisectOptions extends SearchOptions {
  victim?: string;
  from?: string[];
  baseline?: string;
}

function beginWithSeed(options: BisectOptions, open: OpenProject, notes: Note[]): Beginning {
  const stopAfter = options.victim?.replace(/ [>›] /g, ' ');
  const recipesFor = (opened: OpenProject): Recipe[] => {
    const { seed, seedText, victim, all } = options;
    const { files } = opened.project;
    // Every polluter is wanted with --all, in whatever file.
    const ownFiles = victim === undefined || all ? undefined : ownFilesOf(victim, files, opened);
    return [{ request: { mode: 'suite', files, steps: [], seed, seedText, stopAfter }, ownFiles }];
  };
  return { open, recipesFor, notes, identity: undefined };
}

/** One beginning for each package. For a named victim, only for those whose files may hold it. */
async function beginInPackages(options: BisectOptions, project: ProjectOptions): Promise<Beginning[]> {
  const { opened, notes } = await openEachPackage(project);
  const { victim } = options;
  const naming = victim !== undefined && opened.length > 1 ? opened.filter((open) => mayHold(open, victim)) : [];
  return (naming.length > 0 ? naming : opened).map((open) => beginWithSeed(options, open, notes));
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

function bisectFrom(shared: SharedSandbox, beginning: Beginning, options: BisectOptions): Promise<Report> {
  const { victim } = options;
  return onEachCall(beginning.open, (open, before) =>
    runSearch(shared, open, options, ['bisect', victim, beginning.identity], async (tools, results) => {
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
    .option('--baseline <report>', "try this JSON report's culprits first, and mark its causes as known")
    .argument('[files...]', "test files, folders or globs (default: the project's own)")
    .action(async (patterns: string[], options: BisectOptions) => {
      const args = [...bareFlags.flatMap((flag) => wordsOfOption(flag, program)), ...runnerArgs];
      // The shell has spread `--from reports/*.xml` over several words, and test files may follow it too.
      const isSource = (word: string): boolean => options.from !== undefined && looksLikeCiInput(word, options.from);
      const from = [...(options.from ?? []), ...patterns.filter(isSource)];
      checkOutputs(options, [...from, options.baseline]);
      const baseline = options.baseline === undefined ? undefined : await readReport(options.baseline);
      const known = baseline && knownCauses(baseline);
      const testFiles = patterns.filter((word) => !isSource(word));
      const project = projectOptions(options, testFiles, args);
      const beginnings =
        from.length > 0
          ? await (await import('./from.js')).beginFrom(from, project, options)
          : await beginInPackages(options, project);
      const report = await withSharedSandbox((shared) => {
        const work = (beginning: Beginning): Promise<Report> => {
          readSeedAs(beginning.open.runner, program);
          return bisectFrom(shared, beginning, { ...options, known });
        };
        return onEachRun(beginnings, work, { mayBeEmpty: options.victim !== undefined });
      });
      publish(withResumption(baseline ? withKnownCauses(report, baseline) : report), options);
      if (report.stopped === 'interrupted') process.exitCode = EXIT.interrupted;
      else process.exitCode = report.findings.some(isOrderDependent) ? EXIT.found : EXIT.nothing;
      const file = report.findings[0]?.victim.file ?? '';
      const home = beginnings.findLast(({ open }) => file.startsWith(open.prefix)) ?? beginnings[0];
      if (home && !report.stopped) requireLoading(home.open, report.findings);
    });
}
