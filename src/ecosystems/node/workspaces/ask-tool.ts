import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UsageError } from '../../../model/usage-error.js';
import { ancestors } from '../../../system/paths.js';
import { askProgram } from '../../../system/programs.js';
import { plugNPlayHome } from '../plug-n-play.js';
import { withoutTaskCaches } from '../task-caches.js';

const LONGEST_WAIT_MS = 180_000;

/** The JSON that a tool for monorepos prints. What it would keep in the project goes to a folder that is then removed. */
export function askTool<Answer>(argv: string[], root: string): Answer {
  const scratch = mkdtempSync(path.join(os.tmpdir(), 'mtbisect-tasks-'));
  const programs = ancestors(root).map((folder) => path.join(folder, 'node_modules', '.bin'));
  const env = {
    ...withoutTaskCaches(scratch, root),
    NX_WORKSPACE_DATA_DIRECTORY: scratch,
    NX_PROJECT_GRAPH_CACHE_DIRECTORY: scratch,
    NX_CACHE_DIRECTORY: scratch,
    TURBO_NO_UPDATE_NOTIFIER: '1',
    PATH: [...programs, process.env.PATH].join(path.delimiter),
  };
  const words = plugNPlayHome(root) ? ['yarn', 'exec', ...argv] : argv;
  const { stdout, stderr, failure } = askProgram(words, { cwd: root, env, timeout: LONGEST_WAIT_MS });
  rmSync(scratch, { recursive: true, force: true });
  try {
    // Some print a banner first.
    return JSON.parse(stdout.slice(stdout.search(/^[[{](?:\s*$|["{\]])/m)));
  } catch {
    throw new UsageError(
      `\`${argv.join(' ')}\` did not list the packages' tasks${failure ? ` (${failure})` : ''}.`,
      "Install the project's dependencies and see that its test script runs, or start mtbisect in one package.",
      `${stdout}\n${stderr}`.trim().split('\n').slice(-20).join('\n'),
    );
  }
}
