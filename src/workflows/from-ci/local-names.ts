import { realpathSync } from 'node:fs';
import { locate } from '../../ci-input/locate.js';
import type { Note } from '../../model/note.js';
import { type OpenProject, projectPath } from '../../project/open-project.js';

export function goneNote(what: 'file' | 'test', names: string[]): Note[] {
  return names.length > 0 ? [{ code: 'not-in-checkout', what, names }] : [];
}

/** Maps the other machine's paths to paths in the project. */
export function locator(open: OpenProject): (foreign: string) => string | undefined {
  const { project, options, runner, prefix } = open;
  const cwd = realpathSync(options.cwd);
  const known = new Map<string, string | undefined>();
  return (foreign) => {
    if (!known.has(foreign)) {
      const fromCwd = !prefix || options.folder ? undefined : locate(foreign, cwd, [], runner.vetsFiles);
      known.set(
        foreign,
        fromCwd ? projectPath(open, fromCwd) : locate(foreign, project.root, project.files, runner.vetsFiles),
      );
    }
    return known.get(foreign);
  };
}
