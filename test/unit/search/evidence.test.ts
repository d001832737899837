import { expect, it } from 'vitest';
import { messageAlone, type ProbeEvidence, variantsOf } from '../../../src/search/evidence.js';

const pass: ProbeEvidence = { alone: true, result: { status: 'passed' }, outcome: 'passed', launchMs: 1, victimMs: 1 };
const other = (message: string, alone = false): ProbeEvidence => ({
  ...pass,
  alone,
  result: { status: 'failed', message },
  outcome: 'different',
});

it('counts the messages that differ only in their values, from the first pass on', () => {
  const evidence = [other('found 1'), pass, other('found 2'), other('found 2'), other('found 3'), other('no rows')];
  expect(variantsOf('found 9', evidence)).toBe(2);
});

it('takes the message alone from the last run alone', () => {
  expect(messageAlone([other('no helper', true), other('found 2')])).toBe('no helper');
  expect(messageAlone([other('no helper', true), pass])).toBeUndefined();
});
