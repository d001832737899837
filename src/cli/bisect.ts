import { type Command, Option } from 'commander';
import { isOrderDependent } from '../model/finding.js';
import { openProject, type ProjectOptions } from '../project/open-project.js';
import { runners } from '../runners/registry.js';
import { bisect } from '../workflows/bisect.js';
import type { Recipe } from '../workflows/reproduce.js';
import { chooseVictim } from '../workflows/victim-choice.js';
import { type Beginning, beginFrom } from './from.js';
import { projectOptions, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { runSearch } from './search-run.js';
import { EXIT } from './stopping.js';

interface BisectOptions extends SearchOptions {
  victim?: string;
  from?: string;
}

async function beginWithSeed(project: ProjectOptions, { seed, seedText, victim }: BisectOptions): Promise<Beginning> {
  const open = await openProject(project);
  const request = {
    mode: 'suite',
    files: open.project.files,
    steps: [],
    seed,
    seedText,
    stopAfter: victim?.replace(/ [>›] /g, ' '),
  } satisfies Recipe['request'];
  return { open, recipes: [{ request }], notes: [], identity: undefined };
}

/** Of a recording's lanes, only the one with the named victim is wanted. */
function recipesFor(recipes: Recipe[], victim: string | undefined): Recipe[] {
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
      const { open, recipes, notes, identity } =
        from === undefined ? await beginWithSeed(project, options) : await beginFrom(from, project, options);
      const named: Partial<Recipe> =
        victim === undefined ? {} : { victims: (run) => chooseVictim(victim, run, open), tries: undefined };
      const report = await runSearch(open, options, ['bisect', victim, identity], async (tools, results) => {
        results.notes.push(...notes);
        await bisect(
          tools,
          recipesFor(recipes, victim).map((recipe) => ({ ...recipe, ...named })),
          results,
        );
      });
      publish(report, options);
      if (report.stopped === 'interrupted') process.exitCode = EXIT.interrupted;
      else process.exitCode = report.findings.some(isOrderDependent) ? EXIT.found : EXIT.nothing;
    });
}
