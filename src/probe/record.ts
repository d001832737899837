import { type Failure, failuresOf } from '../model/failure.js';
import type { ProbeSummary } from '../model/progress.js';
import type { Run, RunRecord } from '../model/run.js';
import { likenessOf, readVictim, readVictims } from '../model/victim-result.js';
import { maskSecrets } from '../text/secrets.js';
import type { JobRequest } from './launcher.js';

/** Whom a run is made for. That changes nothing in its record, and only says what the log is to tell of it. */
export interface Subjects {
  /** The plan ends with it. */
  victim?: Failure;
  victims?: Failure[];
  /** It is for any victim that may pass in it. */
  isOtherOrder?: boolean;
}

export function recordOf(whole: Run): RunRecord {
  const { output: _output, problems: _problems, writes: _writes, unnamedWrites: _unnamed, files, ...run } = whole;
  const masked = <Item extends { failure?: string }>(item: Item): Item =>
    item.failure ? { ...item, failure: maskSecrets(item.failure) } : item;
  return { ...run, tests: run.tests.map(masked), errors: run.errors.map(masked), endangered: files?.endangered };
}

export function summaryOf(record: RunRecord, job: JobRequest, subjects: Subjects): ProbeSummary {
  const { victim, victims, isOtherOrder } = subjects;
  if (victims) {
    const results = [...readVictims(record, victims, job).values()];
    return {
      of: 'victims',
      failed: results.filter(({ status }) => status === 'failed').length,
      count: victims.length,
      task: job.inspect?.task,
    };
  }
  if (!victim) return { of: isOtherOrder ? 'other-order' : 'tests', failed: failuresOf(record).length };
  const result = readVictim(record, victim, job.mode === 'plan' ? job : undefined);
  const reason = result.status === 'unclear' ? result.reason : undefined;
  return { of: 'victim', likeness: likenessOf(result, victim), reason, task: job.inspect?.task };
}
