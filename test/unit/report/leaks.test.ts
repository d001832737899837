import { expect, it } from 'vitest';
import type { Leak } from '../../../src/model/leak.js';
import { testSuspect } from '../../../src/model/suspect.js';
import { reportedLeak, shortPath } from '../../../src/report/leaks.js';
import { vitestAdvice } from '../../../src/runners/vitest/fix-advice.js';

const madeBy = { culprits: [testSuspect({ file: 'a', name: ['polluter'] })] };
const worded = (leak: Partial<Leak>) =>
  reportedLeak({ id: '', kind: 'global', path: 'tax', proven: true, madeBy, ...leak }, 'polluted');

it.each<[Partial<Leak>, object]>([
  [{ after: '19' }, { state: 'tax', before: '(not set)', after: '19', hint: 'Restore it in `afterEach`.' }],
  [{ before: 'a function', after: 'a function', isReplaced: true }, { after: 'another function' }],
  [{ madeBy: undefined, proven: false }, { hint: undefined }],
  [{ madeBy: { ...madeBy, inTeardown: true } }, { hint: expect.stringMatching(/^The damage is done by `afterEach`/) }],
  [
    { kind: 'left-file', path: '~/.rc' },
    { state: 'the file ~/.rc', hint: expect.stringMatching(/^Remove it/) },
  ],
  [
    { effect: { name: 'users', unit: 'row', verb: 'adds', count: 2 } },
    { hint: expect.stringMatching(/^It leaves 2 rows in `users`\. /) },
  ],
])('words %j', (leak, expected) => {
  expect(worded(leak)).toMatchObject(expected);
});

it('cuts long values around the place where they differ', () => {
  const { before, after } = worded({ before: `${'x'.repeat(300)}old`, after: `${'x'.repeat(300)}new` });
  expect([before, after]).toEqual([`…${'x'.repeat(30)}old`, `…${'x'.repeat(30)}new`]);
});

it('keeps the start, the end and the file of a long path', () => {
  const label = `client.${'inner.'.repeat(20)}cache['${'k'.repeat(200)}'].total in src/api.ts`;
  expect(shortPath(label)).toMatch(/^client….cache\['k+…'\]\.total in src\/api\.ts$/);
});

const keeper = { home: 'lib/money.ts', isPackage: false };

it.each<[Partial<Leak>, Partial<Leak['madeBy']>, RegExp | undefined]>([
  [{ kind: 'env' }, { calls: ['stubEnv'] }, /^Call `vi.unstubAllEnvs\(\)`/],
  [{ kind: 'module-mock' }, { calls: ['doMock'], callsInHooks: ['resetModules'] }, /^Call `vi.doUnmock\(…\)` in/],
  [{ kind: 'clock' }, { callsInHooks: ['useRealTimers'] }, undefined],
  [{ kind: 'variable' }, { keeper }, /the code under test keeps it, in lib\/money.ts/],
  [{ kind: 'variable' }, { keeper: { ...keeper, setter: 'setRate' } }, /^Call `setRate` with the earlier value/],
  [{ kind: 'variable' }, { keeper: { ...keeper, through: 'useCart' } }, /set it back by way of `useCart`/],
  [{ kind: 'mock', before: 'gives 1 once, then does nothing' }, { calls: ['send'] }, /^The culprit uses up an answer/],
  [{ before: '1' }, { calls: ['clear'] }, /^That line clears the whole collection/],
  [{ circumstance: { what: 'reloaded', module: 'shop' } }, {}, /^The module shop was reloaded/],
])('fits the advice to %j, made with %j', (leak, making, expected) => {
  const whole = { id: '', kind: 'global', path: 'tax', proven: true, madeBy: { ...madeBy, ...making }, ...leak };
  expect(reportedLeak(whole, 'polluted', vitestAdvice).hint).toEqual(expected && expect.stringMatching(expected));
});

it("names the setter where the variable's name does not lead to it", () => {
  const set = (setter: string) => worded({ madeBy: { ...madeBy, keeper: { ...keeper, setter } } }).state;
  expect([set('configure'), set('setTax')]).toEqual(['tax (set by configure)', 'tax']);
});
