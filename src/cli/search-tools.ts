import { openProber, type ProberParts } from '../probe/open-prober.js';
import { removableAmong } from '../sandbox/removable-variables.js';
import { HomeFolder } from '../stores/home-folder.js';
import { ProjectFiles } from '../stores/project-files.js';
import { ResetCommand } from '../stores/reset-command.js';
import { Servers } from '../stores/servers/index.js';
import type { Store } from '../stores/store.js';
import { TempFolder } from '../stores/temp-folder.js';
import type { Environment } from '../text/shell.js';
import type { Tools } from '../workflows/lab/tools.js';
import type { SearchOptions } from './options.js';

/** Wires the stores and the probes together. `cwd` is where the user stands. */
export function openTools(parts: Omit<ProberParts, 'stores' | 'servers'>, options: SearchOptions, cwd: string): Tools {
  const { open, workspace, sandbox, journalFolder, requests, progress, signal } = parts;
  const { journal } = journalFolder;
  const { timeout, jobs, explain, all, fix, reset, restore = [] } = options;
  const { scratch } = workspace;
  const remember = <Value>(key: string, compute: () => Value | Promise<Value>): Promise<Value> =>
    journal.remember(key, compute);
  const hasReset = reset !== undefined;
  const servers = new Servers({ restore, hasReset, root: open.project.root, journal, workspace, requests, progress });
  const stores: Store[] = [
    new ProjectFiles({ sandbox, cwd, scratch, remember }),
    new HomeFolder({ sandbox, scratch, remember, signal }),
    new TempFolder(scratch),
    servers,
    ...(hasReset ? [new ResetCommand({ command: reset, workspace, progress, signal })] : []),
  ];
  const removable = (usesServer: boolean): Environment =>
    removableAmong(process.env, parts.root, usesServer || hasReset || sandbox.inPlaceBecause !== undefined);
  const settings = { timeout, jobs, explain, all, fix, reset, known: options.known, removable };
  const { prober, warmProcesses } = openProber({ ...parts, stores, servers });
  return { prober, warmProcesses, open, sandbox, stores, servers, progress, settings, suiteRuns: [] };
}
