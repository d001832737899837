// What the driver adds to an agent's inspection: the files and the servers, and the word on what may be undone.
import path from 'node:path';
import type { Restoration } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import type { Change, Inspection } from '../protocol/job.cjs';
import { type Risk, riskOfUndoing } from '../sandbox/real-places.js';
import { FileStretch, isFileId } from '../stores/file-changes.js';
import { isServerId, ServerStretch } from '../stores/servers/server-changes.js';
import type { Tools } from '../workflows/lab/tools.js';

export type StretchInspection = Exclude<Inspection, { task: 'changes' }>;

/** Runs the inspections of one explanation. */
export class OutsideChanges {
  /** The changes that must never be undone, and those that may be unless the victim makes them too; by their ids. */
  readonly risks = new Map<string, Risk>();
  /** The ids of the changes to the project's own files. */
  readonly ofProject = new Set<string>();
  private readonly tools: Tools;
  private readonly restore: Restoration;
  private readonly paths = new Map<string, string>();

  constructor(tools: Tools, restore: Restoration = {}) {
    this.tools = tools;
    this.restore = restore;
  }

  async inspect(inspection: StretchInspection, launch: (inspection: StretchInspection) => Promise<Run>): Promise<Run> {
    const { servers, requests, stores, scratch } = this.tools;
    const ids = 'ids' in inspection ? inspection.ids : [];
    const undoesAll = inspection.task === 'look' && inspection.undo;
    const undoes = (id: string): boolean => undoesAll || (inspection.task === 'undo' && ids.includes(id));
    const watched = stores.filter(({ name }) => name === 'projectFiles' || name in this.restore);
    const ofServers = new ServerStretch(servers, inspection);
    const [changes, undone]: [Change[], string[]] = [[], []];
    let ofFiles: [FileStretch, isProject: boolean][] = [];
    const stops = [
      requests.on(['stretch-start'], async () => {
        ofFiles = watched.flatMap(({ folder, name }): typeof ofFiles =>
          folder ? [[new FileStretch(folder, path.join(scratch, `stretch-${name}`)), name === 'projectFiles']] : [],
        );
        await ofServers.start();
        return {};
      }),
      requests.on(['stretch-end'], async () => {
        for (const [stretch, isProject] of ofFiles) {
          const seen = stretch.finish(undoes);
          changes.push(...seen.changes);
          undone.push(...seen.undone);
          for (const [id, file] of seen.paths) this.paths.set(id, file);
          if (isProject) for (const { id } of seen.changes) this.ofProject.add(id);
        }
        await ofServers.finish();
        return {};
      }),
      requests.on(['undoing'], (request) => ({
        spared: request.changes.flatMap((change, at) => (this.riskOf(change) ? at : [])),
      })),
    ];
    const { fence } = servers;
    const stopsBefore = fence.stops;
    try {
      const run = await launch(this.forAgent(inspection));
      const { inspected } = run;
      for (const change of inspected.changes) if (this.riskOf(change) === 'real') change.lasting = true;
      inspected.changes = [...ofServers.changes, ...inspected.changes, ...changes];
      // A probe that was ended has not tried its undoing.
      inspected.undone = fence.stops > stopsBefore ? [] : [...ofServers.undone, ...inspected.undone, ...undone];
      inspected.wrote.push(...ofServers.linesIn(run));
      return run;
    } finally {
      for (const stop of stops) stop();
    }
  }

  private forAgent(inspection: StretchInspection): StretchInspection {
    if (!('ids' in inspection)) return { ...inspection, pauses: inspection.task === 'look' };
    const isOutside = (id: string): boolean => isFileId(id) || isServerId(id);
    const paths = Object.fromEntries([...this.paths].filter(([id]) => inspection.ids.includes(id)));
    const ids = inspection.ids.filter((id) => !isOutside(id));
    return {
      ...inspection,
      ids,
      pauses: inspection.ids.some(isOutside),
      ...(inspection.task === 'trace' && { paths }),
    };
  }

  private riskOf(change: Change): Risk | undefined {
    const { sandbox, servers, scratch, open } = this.tools;
    const disposable = [scratch, ...(sandbox.inPlaceBecause ? [] : [sandbox.main.top])];
    const bounds = { root: open.project.root, disposable, since: performance.timeOrigin };
    const risk = servers.fence.choosesDatabase(change) ? 'real' : riskOfUndoing(change, bounds);
    if (risk) this.risks.set(change.id, risk);
    return risk;
  }
}
