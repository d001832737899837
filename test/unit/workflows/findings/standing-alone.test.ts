import { expect, it } from 'vitest';
import { resumingLine } from '../../../../src/cli/resumption.js';
import { placesIn } from '../../../../src/text/places.js';
import { failingLine } from '../../../../src/workflows/findings/as-printed.js';
import { causeId } from '../../../../src/workflows/findings/cause-id.js';

const idOf = (path: string, file = 'a.js', sharesMemory = true) =>
  causeId([{ path, kind: 'variable' }], [{ kind: 'test', file, name: [file] }], { folder: '', sharesMemory });

it.each([
  ["users.get('ann') in lib/db.js", "users.get('bob') in lib/db.js", true],
  ['interval timer started in lib/poll.js:8', 'interval timer started in lib/poll.js:12', true],
  ["os.environ['TAX']", "os.environ['ZONE']", false],
  ['rate in lib/tax.js', 'rate in lib/ship.js', false],
])('takes %s and %s for one leak: %s', (one, other, isSame) => {
  expect(idOf(one) === idOf(other, 'b.js')).toBe(isSame);
});

it('tells apart the leaks of files that share no memory', () => {
  expect(idOf('fake timers', 'a.js', false)).not.toBe(idOf('fake timers', 'b.js', false));
});

it.each([
  [' ❯ test/cart.test.js:3:5\n ❯ test/cart.test.js:13:8', 13],
  ['rspec ./cart.test.js:10\n  File "/ci/cart.test.js", line 11', 11],
  ['at other.test.js:11', undefined],
])('finds the failing line in %j', (output, line) => {
  const lines = ["it('should total', () => {", '  add(1);', '  expect(total())', '    .toBe(1);', '});'];
  const found = failingLine(placesIn(output), { file: 'test/cart.test.js', name: [], line: 10 }, lines);
  expect([found?.line, found?.source]).toEqual([
    line,
    { 13: 'expect(total())\n  .toBe(1);', 11: 'add(1);' }[line as 11],
  ]);
});

it('resumes without --fresh, and shows no secret', () => {
  const typed = ['--fresh', '--cmd', 'API_TOKEN=Zq7Wm2Kd9 npm test', '--', '--fresh'];
  expect(resumingLine(typed, ['mtbisect'], '7')).toBe("SEED=7 mtbisect --cmd 'API_TOKEN=[masked] npm test' -- --fresh");
});
