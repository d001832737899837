import { devNull } from 'node:os';
import path from 'node:path';
import { variablesOf } from '../ecosystems/registry.js';
import type { Run } from '../model/run.js';
import { isReport } from '../sandbox/file-kinds.js';
import { entriesInUse } from '../sandbox/open-files.js';
import type { FileEffects, Place, Settling } from '../sandbox/place.js';
import { isRedirect } from '../sandbox/real-places.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { ProbeSetting } from '../stores/store.js';
import { emptyTempFolder } from '../stores/temp-folder.js';
import { relativePath } from '../system/paths.js';
import { changedByFirstRun } from './journal-1/copies.js';
import type { OpenJournal } from './journal-folder.js';
import { type Execute, isWholeSuite, type Probe } from './probe.js';

const LOST_KEY = 'lost by the suite';

/** Where and how a command runs in this place. `root` is the folder of the user's in which it would start. */
export function settingIn(sandbox: Sandbox, place: Pick<Place, 'top'>, root: string, scratch: string): ProbeSetting {
  const paths = sandbox.pathsOf(place);
  const original = place.top === sandbox.top ? undefined : { top: sandbox.top, copy: place.top };
  const env = variablesOf((ecosystem) => ({
    ...ecosystem.probeEnvironment?.(scratch),
    ...ecosystem.withoutTaskCaches?.(scratch, sandbox.top),
    ...(original && ecosystem.inCopy?.(original.top, original.copy)),
  }));
  // Runners add to the job summary on GitHub Actions, and would do so for each probe.
  if (process.env.GITHUB_STEP_SUMMARY) env.GITHUB_STEP_SUMMARY = devNull;
  return { root: paths.inward.text(root), env, original, ...paths };
}

export interface SandboxedSettings {
  sandbox: Sandbox;
  journalFolder: OpenJournal;
  /** The absolute path of the user's folder in which the runner starts. */
  root: string;
  scratch: string;
  /** Runs the script's earlier steps in the project itself. */
  prepareInPlace(): Promise<void>;
  /** A preparation or `--reset` may have started a server. */
  startsPrograms: boolean;
}

function kindOf(probe: Probe): Settling['kind'] {
  if (isWholeSuite(probe)) return 'suite';
  return !probe.job || probe.job.ownFiles ? 'command' : 'probe';
}

/** Gives each run the project's files as they were at the start, and sees what it does to them. */
export class SandboxedRuns {
  /** What the user's own run removes or overwrites too. */
  private readonly lostAnyway: Set<string>;
  private readonly launchedIn = new Set<string>();

  constructor(private readonly settings: SandboxedSettings) {
    const { journalFolder, sandbox, root } = settings;
    const earlier = changedByFirstRun(journalFolder).map((file) => relativePath(sandbox.top, path.join(root, file)));
    this.lostAnyway = new Set([...earlier, ...journalFolder.journal.stored<string[]>(LOST_KEY).flat()]);
  }

  /** What a warm process has written as it booted, every job of it expects to find. */
  booted(root: string): void {
    const { sandbox } = this.settings;
    this.noteLost((sandbox.copyHolding(root) ?? sandbox.main).moveOn());
  }

  /** Goes around the stores, which may make exceptions. */
  wrap(next: Execute): Execute {
    return async (probe) => {
      const { sandbox, journalFolder, root, scratch } = this.settings;
      const place = sandbox.placeOf(probe.slot, probe.conditions.inPlace);
      const isInPlace = place.top === sandbox.top;
      if (isInPlace) await this.settings.prepareInPlace();
      const own = settingIn(sandbox, place, root, scratch);
      const temp = probe.slot > 1 ? emptyTempFolder(path.join(scratch, `tmp-${probe.slot}`)) : {};
      const setting = { ...own, env: { ...own.env, ...temp, ...probe.setting.env } };
      place.reset();
      const { patch } = probe.conditions;
      if (isInPlace && patch) throw new Error('A patch is tried only in a copy.');
      const laid =
        patch && (await import('../sandbox/patching.js')).layPatch(place, relativePath(sandbox.top, root), patch);
      const job = laid && probe.job ? { ...probe.job, patched: laid.lines } : probe.job;
      const [kind, again] = [kindOf(probe), (): Promise<Run> => next({ ...probe, job, setting })];
      if (isInPlace && kind !== 'suite') sandbox.guard(place);
      try {
        const run = await again().catch(async (error: unknown) => {
          if (isInPlace) await place.settle({ kind });
          throw error;
        });
        return this.withEffects(run, kind, await place.settle({ kind, again }));
      } finally {
        laid?.lift();
        if (isInPlace) sandbox.guard();
        if (isInPlace) journalFolder.noteWritten();
      }
    };
  }

  /** Goes inside the stores, so that it sees what `--reset` has started. */
  sparingServers(next: Execute): Execute {
    return (probe) => {
      const { sandbox, startsPrograms } = this.settings;
      const { root } = probe.setting;
      const place = startsPrograms && !this.launchedIn.has(root) ? sandbox.copyHolding(root) : undefined;
      this.launchedIn.add(root);
      const inUse = place ? entriesInUse(place.top, root) : [];
      for (const file of inUse) place?.snapshot?.leaveAlone(file);
      if (inUse.length > 0) place?.moveOn();
      return next(probe);
    };
  }

  private withEffects(run: Run, kind: Settling['kind'], effects: FileEffects): Run {
    const { sandbox, root } = this.settings;
    if (kind === 'suite') this.noteLost(effects);
    const endangered = effects.lost.filter((file) => !this.lostAnyway.has(file) && !isReport(file));
    const loads = run.loads.map(({ variables = [], ...load }) => {
      const redirects = variables.filter((change) => isRedirect(change, root, sandbox.top)).map(({ name }) => name);
      return redirects.length > 0 ? { ...load, redirects } : load;
    });
    return { ...run, loads, files: { touched: effects.touched, endangered } };
  }

  private noteLost({ lost }: FileEffects): void {
    const fresh = lost.filter((file) => !this.lostAnyway.has(file));
    for (const file of fresh) this.lostAnyway.add(file);
    if (fresh.length > 0) this.settings.journalFolder.journal.write(LOST_KEY, fresh);
  }
}
