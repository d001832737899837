import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { Paths } from '../sandbox/place.js';
import { topOf } from '../sandbox/surroundings.js';
import { ancestors, isWithin } from '../system/paths.js';
import type { Command } from '../text/shell.js';
import { type OpenProject, openProject } from './open-project.js';

/** All that a sandbox for this project has to hold, and where in that the user stands. */
export function extentOf({ options, project: { root, files } }: OpenProject): { top: string; cwd: string } {
  const cwd = realpathSync(options.cwd);
  const needed = [root, ...files.filter((file) => file.startsWith('../')).map((file) => path.resolve(root, file))];
  const common = ancestors(cwd).find((folder) => needed.every((each) => isWithin(each, folder)));
  return { top: topOf(common ?? cwd), cwd };
}

/** The project as it lies in its copy. What is printed of it still has the user's own paths. */
export async function asInCopy(open: OpenProject, { inward, outward }: Paths): Promise<OpenProject> {
  const { options, project, preparations } = open;
  if (preparations.length === 0) return { ...open, project: { ...project, root: inward.text(project.root) } };
  // The script's patterns may match files that have been built just now.
  const built = await openProject({
    ...options,
    cwd: inward.text(realpathSync(options.cwd)),
    folder: options.folder && inward.text(options.folder),
    patterns: options.patterns.map((pattern) => inward.text(pattern)),
  });
  const printed = ({ argv, env }: Command): Command => ({
    argv: argv.map(outward),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, outward(value)])),
  });
  return {
    ...built,
    options,
    adapter: {
      ...built.adapter,
      *native(reproduction) {
        for (const command of built.adapter.native(reproduction)) yield printed(command);
      },
    },
  };
}
