import type { PatchedFiles } from '../model/fix.js';
import type { Restoration } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import type { ProbeSetting } from '../stores/store.js';
import type { JobRequest, LaunchOptions } from './launcher.js';
import type { Limits } from './limits.js';

export interface Conditions extends Pick<LaunchOptions, 'onCutShort'> {
  limits?: Limits;
  /** A warm process may run it. */
  warm?: boolean;
  /** With `warm`: it must run where no test has run before. */
  clean?: boolean;
  /** With `warm`: the process is booted for this job. */
  firstRun?: boolean;
  restore?: Restoration;
  /** It runs in the project itself, and not in a copy. */
  inPlace?: boolean;
  /** The files that have other contents in it. Such a run never takes place in the project itself. */
  patch?: PatchedFiles;
}

/** One launch of the runner, on its way through the wrappers. */
export interface Probe {
  conditions: Conditions;
  setting: ProbeSetting;
  /** Tells apart the probes that run side by side, from 1. */
  slot: number;
  /** The job, unless the probe runs a command as the user would. */
  job?: JobRequest;
  /** Starts a new process for it. */
  start(options: LaunchOptions, job: JobRequest | undefined): Promise<Run>;
}

/** The one interface of probing. Each policy wraps one of these in another. */
export type Execute = (probe: Probe) => Promise<Run>;

/** Whether it runs what the user's own command does, and so shows what the suite may do to files and databases. */
export const isWholeSuite = ({ job }: Probe): boolean => job?.declare === true && !job.ownFiles;

export const launchOptionsOf = ({ conditions, setting }: Probe): LaunchOptions => ({
  limits: conditions.limits,
  onCutShort: conditions.onCutShort,
  ...setting,
});

export const inNewProcess: Execute = (probe) => probe.start(launchOptionsOf(probe), probe.job);
