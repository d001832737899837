// What the driver adds to an agent's inspection: the files and the servers, and the word on what may be undone.
import path from 'node:path';
import type { SeenChange } from '../model/leak.js';
import type { Change, StretchInspection } from '../protocol/job.cjs';
import { riskOfUndoing } from '../sandbox/real-places.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { AgentRequests } from '../stores/agent-requests.js';
import { FileStretch, isFileId } from '../stores/file-changes.js';
import type { Servers } from '../stores/servers/index.js';
import { isServerId, ServerStretch } from '../stores/servers/server-changes.js';
import type { Store } from '../stores/store.js';
import type { Execute } from './probe.js';

interface Outside {
  sandbox: Sandbox;
  /** The user's folder in which the runner starts. */
  root: string;
  scratch: string;
  stores: Store[];
  servers: Servers;
  requests: AgentRequests;
}

function forAgent(inspection: StretchInspection): StretchInspection {
  if (!('ids' in inspection)) return { ...inspection, pauses: inspection.task === 'look' };
  const ids = inspection.ids.filter((id) => !isFileId(id) && !isServerId(id));
  return { ...inspection, ids, pauses: ids.length < inspection.ids.length };
}

function risksIn({ sandbox, servers, scratch, root }: Outside): (change: Change) => SeenChange['risk'] {
  const disposable = [scratch, ...(sandbox.inPlaceBecause ? [] : [sandbox.main.top])];
  const bounds = { root: sandbox.pathsOf(sandbox.main).inward.text(root), disposable, since: performance.timeOrigin };
  return (change) => (servers.fence.choosesDatabase(change) ? 'real' : riskOfUndoing(change, bounds));
}

export function withOutsideChanges(outside: Outside, next: Execute): Execute {
  const { servers, requests, stores, scratch } = outside;
  return async (probe) => {
    const { job, conditions } = probe;
    const inspection = job?.inspect;
    if (!inspection || inspection.task === 'changes') return next(probe);
    const undoes = (id: string): boolean =>
      inspection.task === 'look' ? inspection.undo : inspection.task === 'undo' && inspection.ids.includes(id);
    const watched = stores.filter(({ name }) => name === 'projectFiles' || conditions.restore?.[name]);
    const ofServers = new ServerStretch(servers, inspection);
    let ofFiles: FileStretch[] = [];
    const riskOf = risksIn(outside);
    const spared = new Map<string, SeenChange['risk']>();
    const stops = [
      requests.on(['stretch-start'], async () => {
        ofFiles = watched.flatMap(({ folder, name }) =>
          folder ? new FileStretch(folder, path.join(scratch, `stretch-${name}`), name === 'projectFiles') : [],
        );
        await ofServers.start();
        return {};
      }),
      requests.on(['stretch-end'], async () => {
        for (const stretch of ofFiles) stretch.finish(undoes);
        await ofServers.finish();
        return {};
      }),
      requests.on(['undoing'], ({ changes }) => {
        for (const change of changes) spared.set(change.id, riskOf(change));
        return { spared: changes.flatMap(({ id }, at) => (spared.get(id) ? at : [])) };
      }),
    ];
    const stopsBefore = servers.fence.stops;
    try {
      const run = await next({ ...probe, job: { ...job, inspect: forAgent(inspection) } });
      const inMemory = run.inspected.changes.map((change) => {
        const risk = riskOf(change);
        return { ...change, risk: risk ?? spared.get(change.id), lasting: change.lasting || risk === 'real' };
      });
      const parts = [ofServers, { changes: inMemory, undone: run.inspected.undone }, ...ofFiles];
      const changes = parts
        .flatMap((part): SeenChange[] => part.changes)
        .map((change) => ({ ...change, isReplaced: change.before === change.after }));
      // A probe that was ended has not tried its undoing.
      const undone = servers.fence.stops > stopsBefore ? [] : parts.flatMap((part) => part.undone);
      const wrote = [...run.inspected.wrote, ...ofServers.linesIn(run)];
      return { ...run, inspected: { ...run.inspected, changes, undone, wrote } };
    } finally {
      for (const stop of stops) stop();
    }
  };
}
