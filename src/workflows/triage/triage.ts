// The second stage: works out how a plan has to end for this failure, and what the victim does alone.

import type { Failure } from '../../model/failure.js';
import type { OtherOrder } from '../../model/note.js';
import { FIRST_METHOD } from '../../search/fallbacks.js';
import { Trials } from '../../search/trials.js';
import { type Experiment, judge } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Riders } from '../lab/riders.js';
import { type LabTools, type SerialLab, serialLab } from '../lab/serial-lab.js';
import type { Tools } from '../lab/tools.js';
import { spoilsDatabase } from './server-writers.js';
import { targetOf } from './target.js';
import { learnVictimPrerequisites } from './victim-prerequisites.js';

/** The probes of one victim under one method. */
export interface Attempt {
  experiment: Experiment;
  lab: SerialLab;
  trials: Trials;
  /** The other orders in which a pass was looked for. */
  ordersTried: Set<OtherOrder>;
  riders?: Riders;
}

/** Told of each new attempt, so that a report which is cut short can say how far it got. */
export type OnAttempt = (attempt: Attempt) => void;

export interface Triaged {
  attempt: Attempt;
  /** `spoils-database`: it does not pass, and every further probe would add to a database that cannot be put back. */
  alone: 'passes' | 'does-not-pass' | 'spoils-database';
}

/** Runs the victim alone. */
export async function beginAttempt(
  tools: LabTools,
  experiment: Experiment,
  onAttempt: OnAttempt,
  riders?: Riders,
): Promise<Attempt> {
  const lab = serialLab(tools, experiment, { riders });
  const trials = new Trials(lab, 'failed');
  const attempt = { experiment, lab, trials, ordersTried: new Set<OtherOrder>(), riders };
  onAttempt(attempt);
  tools.progress.show({ type: 'phase', code: 'victim-alone' });
  const outcome = await trials.run([]);
  const isUnexpected = outcome === 'different' || outcome === 'unclear';
  if (isUnexpected && (await learnVictimPrerequisites(experiment))) await trials.run([]);
  return attempt;
}

/** The same attempt with all its probes, judged without regard to the values in a message. */
export function ignoringValues(tools: LabTools, attempt: Attempt): Attempt {
  const experiment = { ...attempt.experiment, method: { ...attempt.experiment.method, ignoreValues: true } };
  const earlier = attempt.lab.evidence.map((shown) => ({ ...shown, outcome: judge(experiment, shown.result) }));
  const lab = serialLab(tools, experiment, { riders: attempt.riders, earlier });
  const trials = new Trials(lab, 'failed');
  for (const { suspects, outcome } of earlier) trials.record(suspects, outcome);
  return { ...attempt, experiment, lab, trials };
}

export async function triage(
  tools: LabTools & Pick<Tools, 'servers'>,
  run: FailingRun,
  failure: Failure,
  onAttempt: OnAttempt,
  riders?: Riders,
): Promise<Triaged> {
  const attempt = await beginAttempt(
    tools,
    { run, ...(await targetOf(run, failure)), method: FIRST_METHOD },
    onAttempt,
    riders,
  );
  if (attempt.trials.seen([]).at(-1) === 'passed') return { attempt, alone: 'passes' };
  return { attempt, alone: spoilsDatabase(tools, run.history, failure) ? 'spoils-database' : 'does-not-pass' };
}
