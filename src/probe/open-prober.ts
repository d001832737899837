import os from 'node:os';
import type { Progress } from '../model/progress.js';
import type { OpenProject } from '../project/open-project.js';
import { SERVERS_VARIABLE } from '../protocol/servers.cjs';
import type { AgentRequests } from '../stores/agent-requests.js';
import type { Servers } from '../stores/servers/index.js';
import type { Store } from '../stores/store.js';
import type { Workspace } from '../system/workspace.js';
import { againIfHung } from './again-if-hung.js';
import { Launcher } from './launcher.js';
import { type Execute, inNewProcess, isWholeSuite } from './probe.js';
import { Prober } from './prober.js';
import { SpareProcesses } from './spare-processes.js';
import { WarmProcesses } from './warm-processes.js';
import { withOutsideChanges } from './with-outside-changes.js';
import { SandboxedRuns, type SandboxedSettings } from './with-sandbox.js';
import { inTurn, withSlots } from './with-slots.js';
import { withStores } from './with-stores.js';

export interface ProberParts extends Omit<SandboxedSettings, 'scratch'> {
  open: OpenProject;
  workspace: Workspace;
  /** See `answerOfVersion1`. */
  isSeeded: boolean;
  stores: Store[];
  /** It is among the stores too. */
  servers: Servers;
  requests: AgentRequests;
  progress: Progress;
  signal: AbortSignal;
}

function seenBy(stores: Store[], next: Execute): Execute {
  return async (probe) => {
    for (const store of stores) store.expect?.(probe.job?.ownFiles ? 'part' : isWholeSuite(probe) ? 'suite' : 'probe');
    const run = await next(probe);
    for (const store of stores) store.saw?.(run);
    return run;
  };
}

/** Puts the wrappers together, the same for all runners: journal, outside changes, slots, sandbox, stores, warm processes. */
export function openProber(parts: ProberParts): { prober: Prober; warmProcesses: WarmProcesses } {
  const { open, root, workspace, sandbox, journalFolder, isSeeded, stores, requests, progress, signal } = parts;
  const { traits } = open.adapter;
  const onCommand = (line: string): void => progress.show({ type: 'command', line });
  const launcher = new Launcher({
    adapter: open.adapter,
    root,
    workspace,
    signal,
    spares:
      traits.standsBy && os.availableParallelism() > 1 ? new SpareProcesses(workspace, traits.staysWarm) : undefined,
    onCommand,
    onOutput: progress.output,
  });
  const warmProcesses = new WarmProcesses(launcher, traits, progress);
  const sandboxed = new SandboxedRuns({ ...parts, scratch: workspace.scratch });
  requests.on(['booted'], (request) => {
    sandboxed.booted(request.root);
    return {};
  });
  const isInPlace = (): boolean => sandbox.inPlaceBecause !== undefined;
  const mustWait = (): boolean => isInPlace() || stores.some(({ takesOneProbeAtATime }) => takesOneProbeAtATime);
  const launch = sandboxed.sparingServers(warmProcesses.wrap(inNewProcess));
  const inSlot = inTurn(mustWait, withSlots(seenBy(stores, sandboxed.wrap(withStores(stores, launch)))));
  const execute = withOutsideChanges({ ...parts, scratch: workspace.scratch }, againIfHung(inSlot));
  const setting = { root, env: { [SERVERS_VARIABLE]: requests.folder } };
  const { journal } = journalFolder;
  return {
    prober: new Prober({ launcher, execute, setting, journal, isSeeded, isInPlace, progress, signal }),
    warmProcesses,
  };
}
