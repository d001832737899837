import { expect, it } from 'vitest';
import type { Leak } from '../../../src/model/leak.js';
import { testSuspect } from '../../../src/model/suspect.js';
import { reportedLeak } from '../../../src/report/leaks.js';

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
