import { realpathSync } from 'node:fs';
import path from 'node:path';
import { locate } from '../../ci-input/locate.js';
import type { Note } from '../../model/note.js';
import type { OpenProject } from '../../project/open-project.js';
import { relativePath } from '../../system/paths.js';

export function goneNote(what: 'file' | 'test', names: string[]): Note[] {
  return names.length > 0 ? [{ code: 'not-in-checkout', what, names }] : [];
}

/** Maps the other machine's paths to paths in the project. */
export function locator({ project, options, runner }: OpenProject): (foreign: string) => string | undefined {
  const cwd = realpathSync(options.cwd);
  const known = new Map<string, string | undefined>();
  return (foreign) => {
    if (!known.has(foreign)) {
      const fromCwd = cwd === project.root || options.folder ? undefined : locate(foreign, cwd, [], runner.vetsFiles);
      known.set(
        foreign,
        fromCwd
          ? relativePath(project.root, path.join(cwd, fromCwd))
          : locate(foreign, project.root, project.files, runner.vetsFiles),
      );
    }
    return known.get(foreign);
  };
}
