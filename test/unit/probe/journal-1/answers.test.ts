import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { failureKey, failuresOf, type TestFailure } from '../../../../src/model/failure.js';
import type { Restoration } from '../../../../src/model/restoration.js';
import type { RunRecord } from '../../../../src/model/run.js';
import { readVictim, readVictims } from '../../../../src/model/victim-result.js';
import { digest, Journal } from '../../../../src/probe/journal.js';
import { answerOfVersion1, keyOfVersion1 } from '../../../../src/probe/journal-1/answers.js';
import type { JobRequest } from '../../../../src/probe/launcher.js';
import type { RunOptions } from '../../../../src/probe/prober.js';
import { temporaryFolder } from '../../../support/project.js';
import { runOf } from '../../../support/runs.js';

it('files the first run as a journal of version 1 has it', () => {
  const key = keyOfVersion1(
    { declare: true, inspect: { task: 'changes' }, mode: 'suite', files: [], steps: [] },
    'suite',
    {},
  );
  expect(JSON.stringify(key)).toBe(
    '[{"declare":true,"inspect":{"task":"hints"},"mode":"suite","files":[],"steps":[]},"suite",null,null]',
  );
});

it.each<[Restoration, string]>([
  [{ projectFiles: {} }, '{}'],
  [{ projectFiles: { dirty: ['a'], absent: [] } }, '{"dirty":["a"],"absent":[]}'],
  [{ projectFiles: {}, tempFolder: {} }, '{"emptyTemp":true}'],
])('files a probe after %j likewise', (restore, spelt) => {
  expect(JSON.stringify(keyOfVersion1('mocha', 'command', { restore, warm: false }))).toBe(
    `["mocha","command",${spelt},false]`,
  );
});

describe('a journal of version 1', () => {
  const first = runOf('a', 'a/polluter', '!a/one', '!a/two');
  const victims = failuresOf(first) as [TestFailure, TestFailure];
  const victim = { ...victims[1], message: 'wrong' };
  const job: JobRequest = { mode: 'plan', files: ['a'], steps: first.declared };

  function journalWith(...entries: [caller: unknown, warm: boolean | undefined, value: unknown][]) {
    const folder = temporaryFolder();
    const lines = entries.map(([caller, warm, value]) => ({
      key: digest([job, caller, null, warm]),
      value: { value },
    }));
    fs.writeFileSync(
      path.join(folder, 'journal.jsonl'),
      [{ version: 1 }, ...lines].map((line) => `${JSON.stringify(line)}\n`).join(''),
    );
    // Opening it carries it on as version 2, which has to hold all of it.
    const journal = new Journal(new Journal(folder).folder);
    expect(fs.readFileSync(path.join(folder, 'journal.jsonl'), 'utf8')).toMatch(/^\{"version":2\}\n/);
    return (options: RunOptions) => answerOfVersion1(journal, job, options, false) as RunRecord;
  }

  it("gives a victim's outcomes in their order, and claims none for the other tests", () => {
    const readings = [{ status: 'failed', message: 'wrong' }, { status: 'passed' }];
    const ask = journalWith(
      ...readings.map((reading): [string, boolean, unknown] => [failureKey(victim), false, { reading }]),
    );
    const records = [ask({ victim }), ask({ victim })];
    expect(records.map((record) => readVictim(record, victim, job))).toEqual(readings);
    expect(readVictims(records[1] as RunRecord, victims, job).get(victims[0])?.status).toBe('unclear');
    expect(ask({ victim })).toBeUndefined();
  });

  it('gives shared probes and whole runs', () => {
    const ask = journalWith(
      [['shared', victims.map(failureKey)], false, { outcomes: ['passed', 'failed'] }],
      ['hunt', undefined, first],
    );
    expect([...readVictims(ask({ victims }), victims, job).values()].map(({ status }) => status)).toEqual([
      'passed',
      'failed',
    ]);
    expect(ask({}).tests).toEqual(first.tests);
  });

  it('does not let a warm process answer for a new one', () => {
    const ask = journalWith([failureKey(victim), true, { reading: { status: 'passed' } }]);
    expect(ask({ victim, warm: false })).toBeUndefined();
    expect(ask({ victim, warm: true }).warm).toBe(true);
  });
});
