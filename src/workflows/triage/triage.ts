// The second stage: works out how a plan has to end for this failure, and what the victim does alone.

import type { Failure } from '../../model/failure.js';
import type { OtherOrder } from '../../model/note.js';
import { FIRST_METHOD } from '../../search/fallbacks.js';
import { Trials } from '../../search/trials.js';
import type { Experiment } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';
import { type LabTools, type SerialLab, serialLab } from '../lab/serial-lab.js';
import type { Tools } from '../lab/tools.js';
import { writersOf } from './server-writers.js';
import { targetOf } from './target.js';
import { learnVictimPrerequisites } from './victim-prerequisites.js';

/** The probes of one victim under one method. */
export interface Attempt {
  experiment: Experiment;
  lab: SerialLab;
  trials: Trials;
  /** The other orders in which a pass was looked for. */
  ordersTried: Set<OtherOrder>;
}

/** Told of each new attempt, so that a report which is cut short can say how far it got. */
export type OnAttempt = (attempt: Attempt) => void;

export interface Triaged {
  attempt: Attempt;
  /** `spoils-database`: it does not pass, and every further probe would add to a database that cannot be put back. */
  alone: 'passes' | 'does-not-pass' | 'spoils-database';
}

/** Runs the victim alone. */
export async function beginAttempt(tools: LabTools, experiment: Experiment, onAttempt: OnAttempt): Promise<Attempt> {
  const lab = serialLab(tools, experiment);
  const trials = new Trials(lab, 'failed');
  const attempt = { experiment, lab, trials, ordersTried: new Set<OtherOrder>() };
  onAttempt(attempt);
  tools.progress.show({ type: 'phase', code: 'victim-alone' });
  const outcome = await trials.run([]);
  const isUnexpected = outcome === 'different' || outcome === 'unclear';
  if (isUnexpected && (await learnVictimPrerequisites(experiment))) await trials.run([]);
  return attempt;
}

export async function triage(
  tools: LabTools & Pick<Tools, 'servers'>,
  run: FailingRun,
  failure: Failure,
  onAttempt: OnAttempt,
): Promise<Triaged> {
  const attempt = await beginAttempt(
    tools,
    { run, ...(await targetOf(run, failure)), method: FIRST_METHOD },
    onAttempt,
  );
  if (attempt.trials.seen([]).at(-1) === 'passed') return { attempt, alone: 'passes' };
  const isRefused = writersOf(run.history, failure).some(({ use }) => tools.servers.refusalOf(use.server));
  return { attempt, alone: isRefused && tools.settings.reset === undefined ? 'spoils-database' : 'does-not-pass' };
}
