import { realpathSync } from 'node:fs';
import { locate } from '../ci-input/locate.js';
import type { Source } from '../ci-input/read-source.js';
import { readSources } from '../ci-input/read-source.js';
import type { Note } from '../model/note.js';
import { type OpenProject, openProject, type ProjectOptions } from '../project/open-project.js';
import { expandFiles } from '../project/test-files.js';
import { noteText } from '../report/notes.js';
import { runners } from '../runners/registry.js';
import type { Seeding } from '../workflows/from-ci/from-ci-run.js';
import { goneNote } from '../workflows/from-ci/local-names.js';
import { recipesFrom, summarise } from '../workflows/from-ci/recipes.js';
import type { Recipe } from '../workflows/reproduce.js';

export interface Beginning {
  open: OpenProject;
  recipesFor(open: OpenProject): Recipe[];
  notes: Note[];
  /** Tells this work from any other, for the journal. */
  identity: unknown;
}

/** What the user gives outranks what the file says. */
async function beginWith(source: Source, options: ProjectOptions, given: Seeding): Promise<Beginning> {
  const { summary, files } = summarise(source);
  const { runner, seed } = summary;
  const taken: Note = { code: 'taken-from', ...summary };
  const cwd = realpathSync(options.cwd);
  const named = expandFiles(options.patterns, cwd);
  const vetted = runners.find(({ name }) => name === (options.runner ?? runner))?.vetsFiles;
  const located = files.map((foreign) => locate(foreign, cwd, named, vetted));
  const patterns = options.patterns.length > 0 ? options.patterns : [...new Set(located.flatMap((each) => each ?? []))];
  const isKnown = runners.some(({ name }) => name === runner && name !== 'command');
  const open = await openProject({ ...options, patterns, likelyRunner: isKnown ? runner : undefined });
  open.notices.unshift(noteText(taken));
  return {
    open,
    recipesFor: (project) =>
      recipesFrom(
        source,
        project,
        given.seed === undefined ? { seed, seedText: source.kind === 'log' ? source.run.seedText : undefined } : given,
      ),
    notes: [
      taken,
      ...goneNote(
        'file',
        files.filter((_, at) => !located[at]),
      ),
    ],
    identity: source,
  };
}

/** One beginning for each red run in these files. */
export async function beginFrom(files: string[], options: ProjectOptions, given: Seeding): Promise<Beginning[]> {
  const beginnings: Beginning[] = [];
  for (const source of await readSources(files, options.runner))
    beginnings.push(await beginWith(source, options, given));
  return beginnings;
}
