import { realpathSync } from 'node:fs';
import path from 'node:path';
import { locate } from '../ci-input/locate.js';
import type { Source } from '../ci-input/read-source.js';
import { readSources } from '../ci-input/read-sources.js';
import type { Note } from '../model/note.js';
import { UsageError } from '../model/usage-error.js';
import { type OpenProject, openProject, type ProjectOptions } from '../project/open-project.js';
import { expandFiles } from '../project/test-files.js';
import { noteText } from '../report/notes.js';
import { runners } from '../runners/registry.js';
import { relativePath } from '../system/paths.js';
import { inert } from '../text/terminal.js';
import { type ChosenRun, chooseRuns } from '../workflows/from-ci/choose-runs.js';
import type { Seeding } from '../workflows/from-ci/from-ci-run.js';
import { goneNote } from '../workflows/from-ci/local-names.js';
import { recipesFrom, summarise } from '../workflows/from-ci/recipes.js';
import { openAsRecorded } from '../workflows/from-ci/recorded-start.js';
import type { Recipe } from '../workflows/reproduce/reproduce.js';
import { folderOf, leavingOutRefused } from './each-run.js';

export interface Beginning {
  open: OpenProject;
  recipesFor(open: OpenProject): Recipe[];
  notes: Note[];
  /** Tells this work from any other, for the journal. */
  identity: unknown;
}

type Given = Seeding & { victim?: string };

/** The files of a run that lists them are those of one shard already. */
function withoutShard(args: string[]): string[] {
  const isFlag = (word = ''): boolean => /^--(test-)?shard$/.test(word);
  return args.filter((word, at) => !isFlag(word.split('=')[0]) && !isFlag(args[at - 1]));
}

/** A red log that names no failing test is of use only with a seed, or with a test that the user names. */
function aboutUnnamedFailures(source: Source, given: Given): Note[] {
  if (source.kind !== 'log') return [];
  const { brokeOff, unread, failed, seed = given.seed } = source.run;
  if (brokeOff !== undefined && failed.length === 0 && given.victim === undefined) {
    throw new UsageError(
      'The run in the log crashed, was stopped or ran no test, and it names no failing test.',
      'If the log does not show why, name the test that was running with --victim.',
      inert(brokeOff),
    );
  }
  const notes: Note[] = unread ? [{ code: 'failures-unread', ...unread }] : [];
  if (!notes[0] || seed !== undefined || given.victim !== undefined) return notes;
  throw new UsageError(
    noteText(notes[0]),
    `Give ${unread?.isGarbled ? 'the log saved as UTF-8' : 'the whole log'}, a JUnit file or a recording, or name the test with --victim.`,
  );
}

/** What the user gives outranks what the file says. */
async function beginWith({ source, folder }: ChosenRun, options: ProjectOptions, given: Given): Promise<Beginning> {
  const ofUnnamed = aboutUnnamedFailures(source, given);
  const { summary, files } = summarise(source);
  const { runner, seed } = summary;
  const cwd = realpathSync(options.cwd);
  const prefix = relativePath(cwd, folder ?? cwd);
  const taken: Note = { code: 'taken-from', ...summary, folder: prefix };
  const named = expandFiles(options.patterns, cwd);
  const vetted = runners.find(({ name }) => name === (options.runner ?? runner))?.vetsFiles;
  const located = files.map((foreign) => {
    const file = locate(foreign, folder ?? cwd, folder ? [] : named, vetted);
    return file && path.posix.join(prefix, file);
  });
  const patterns = options.patterns.length > 0 ? options.patterns : [...new Set(located.flatMap((each) => each ?? []))];
  const isKnown = runners.some(({ name }) => name === runner && name !== 'command');
  const args = files.length > 0 && patterns.length > 0 ? withoutShard(options.args) : options.args;
  const home = options.patterns.length > 0 ? undefined : folder;
  const wanted = { ...options, patterns, args, folder: home, likelyRunner: isKnown ? runner : undefined };
  const { open, notes } =
    source.kind === 'recording'
      ? await openAsRecorded(source.recording, wanted)
      : { open: await openProject(wanted), notes: [] };
  open.notices.unshift(...[taken, ...notes].map(noteText));
  const seedText = source.kind === 'log' ? source.run.seedText : undefined;
  const seeding = given.seed === undefined ? { seed, seedText } : given;
  const gone = files.filter((_, at) => !located[at]);
  return {
    open,
    recipesFor: (project) => recipesFrom(source, project, seeding),
    notes: [taken, ...ofUnnamed, ...notes, ...goneNote('file', gone)],
    identity: source,
  };
}

function nothingTaken(notes: Note[]): UsageError {
  const detail = notes.map(noteText).join('\n');
  return notes.some((note) => note.code === 'runs-passed-over' && note.why === 'elsewhere')
    ? new UsageError(
        'The runs that failed are of other packages.',
        'Start mtbisect at the top of the checkout.',
        detail,
      )
    : new UsageError(
        'No test failed in the log: each run that it shows is green.',
        'Give the log of the job that failed, or name a test with --victim. To look for order dependencies, run `mtbisect hunt`.',
        detail,
      );
}

/** One beginning for each red run in these files. A run that cannot be opened here is left out, unless all are like that. */
export async function beginFrom(files: string[], options: ProjectOptions, given: Given): Promise<Beginning[]> {
  const { sources, selection } = await readSources(files, options.runner);
  const { chosen, notes } = chooseRuns(sources, realpathSync(options.cwd), given.victim !== undefined);
  if (selection) notes.unshift({ code: 'files-taken', ...selection });
  if (chosen.length === 0) throw nothingTaken(notes);
  const begun = await leavingOutRefused(chosen, (run) => beginWith(run, options, given), {
    folderOf: ({ folder }) => folderOf({ ...options, folder }),
  });
  // Each has them, as any may yet be left out. The joined report says them once.
  return begun.results.map((beginning) => ({ ...beginning, notes: [...beginning.notes, ...notes, ...begun.notes] }));
}
