// A journal of version 1 holds no records, only what each caller had read from a run, filed under that caller's name.
// Its keys are hashes, so an answer is translated when its probe is asked for. A test whose outcome was not kept counts
// as skipped, which says nothing about it. A probe whose answer does not make a record runs again.
import { failureKey } from '../../model/failure.js';
import type { Execution, RunRecord } from '../../model/run.js';
import type { VictimResult } from '../../model/victim-result.js';
import { testKey } from '../../protocol/test-key.cjs';
import type { Journal } from '../journal.js';
import type { JobRequest } from '../launcher.js';
import type { Conditions } from '../probe.js';
import type { RunOptions } from '../prober.js';

type Outcomes = Map<string, Pick<Execution, 'status' | 'failure'>>;
type Details = { overhead?: number; took?: number; renamed?: string[]; endangered?: string[]; seed?: number };
type Translator = [caller: unknown, translate: (value: never) => RunRecord | undefined];

/** Version 1 spells the task `changes` as `hints`, and the temporary folder as `emptyTemp`. */
export function keyOfVersion1(
  what: JobRequest | string,
  caller: unknown,
  { restore, warm, inPlace }: Conditions,
  isSeeded = false,
): unknown {
  const isFirstRun = typeof what !== 'string' && what.inspect?.task === 'changes';
  const inCopy = isSeeded && !isFirstRun ? {} : undefined;
  const restored = restore?.tempFolder ? { emptyTemp: true } : (restore?.projectFiles ?? inCopy);
  const home = restore?.homeFolder ? [restore.homeFolder] : [];
  const place = inPlace ? ['in place'] : [];
  return [isFirstRun ? { ...what, inspect: { task: 'hints' } } : what, caller, restored, warm, ...home, ...place];
}

function recordWith({ files, steps }: JobRequest, outcomes: Outcomes, details: Details): RunRecord {
  const { overhead: at = 1, took = 0, renamed = [], endangered, seed } = details;
  const tests = steps
    .filter(({ hooksOnly }) => !hooksOnly)
    .map((step): Execution => {
      const test = renamed.includes(testKey(step)) ? { ...step, renamed: true } : step;
      return { test, lane: '', at, endedAt: at + took, status: 'skipped', ...outcomes.get(testKey(step)) };
    });
  const loads = files.map((file) => ({ file, lane: '', at: 0 }));
  const exit = { code: Number(tests.some(({ status }) => status === 'failed')) };
  return {
    ready: true,
    declared: [],
    loads,
    tests,
    errors: [],
    exit,
    startedAt: 0,
    endedAt: at + took,
    endangered,
    seed,
  };
}

function translatorsFor(job: JobRequest, { command, victim, victims }: RunOptions): Translator[] {
  if (victims) {
    const ofShared = ({ outcomes, ...details }: { outcomes: string[] } & Details): RunRecord | undefined => {
      const known: Outcomes = new Map();
      for (const [at, one] of victims.entries()) {
        const status = outcomes[at];
        if (status !== 'passed' && status !== 'failed') return undefined;
        known.set(failureKey(one), { status, failure: one.message });
      }
      return recordWith(job, known, details);
    };
    return [[['shared', victims.map(failureKey)], ofShared]];
  }
  if (victim?.kind === 'test') {
    const last = job.steps.at(-1) ?? victim.test;
    const ofVictim = (value: (VictimResult | { reading: VictimResult }) & Details): RunRecord | undefined => {
      const result = 'reading' in value ? value.reading : value;
      if (result.status === 'unclear') return undefined;
      const outcome = { status: result.status, failure: result.status === 'failed' ? result.message : undefined };
      return recordWith(
        { ...job, steps: job.steps.length > 0 ? job.steps : [last] },
        new Map([[testKey(last), outcome]]),
        value,
      );
    };
    return [
      [command ? 'command' : `${victim.countsInAnyTestExcept ? 'anywhere ' : ''}${failureKey(victim)}`, ofVictim],
    ];
  }
  return [
    ...['suite', 'hunt', 'mended'].map((caller): Translator => [caller, (whole: RunRecord) => whole]),
    ['passes', (keys: string[]) => recordWith(job, new Map(keys.map((key) => [key, { status: 'passed' }])), {})],
    ['seed', (details: Details) => recordWith(job, new Map(), details)],
  ];
}

/** `isSeeded`: its runs had changed the project, so only those that ran in a copy found the files as ours do. */
export function answerOfVersion1(
  journal: Journal,
  job: JobRequest,
  options: RunOptions,
  isSeeded: boolean,
): RunRecord | undefined {
  if (!journal.beganAsVersion1) return undefined;
  // What a new process has shown also serves where a warm one would do.
  for (const warm of options.warm ? [true, false, undefined] : [false, undefined]) {
    for (const [caller, translate] of translatorsFor(job, options)) {
      const key = keyOfVersion1(options.command?.line ?? job, caller, { ...options, warm }, isSeeded);
      const answer = journal.take<{ value: never }>(key);
      if (!answer) continue;
      const record = translate(answer.value);
      return record && { ...record, warm: caller === 'suite' ? record.forked : warm };
    }
  }
  return undefined;
}
