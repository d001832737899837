import fc from 'fast-check';
import { expect, it } from 'vitest';
import { excerptOf, keepingTheDifference } from '../../../src/text/failure-excerpt.js';

const diffOf = (before: number, after: number) => [
  'expected two objects to be equal',
  '- Expected',
  '+ Received',
  ...Array.from({ length: before }, (_, at) => `    "field${at}": 1,`),
  '-   "total": 1,',
  '+   "total": 2,',
  ...Array.from({ length: after }, () => '    "rest": 1,'),
];

it('shows the first line and the one that differs, wherever that is', () => {
  const holds = fc.property(fc.nat(400), fc.nat(400), (before, after) => {
    const lines = diffOf(before, after);
    const wanted = expect.arrayContaining([lines[0], '-   "total": 1,', '+   "total": 2,']);
    expect(excerptOf(lines, 8)).toEqual(wanted);
    expect(keepingTheDifference(lines.join('\n'), 2000)).toContain('-   "total": 1,');
  });
  fc.assert(holds, { seed: 24 });
});

it('only cuts a message without a diff', () => {
  expect(excerptOf(['a', 'b', 'c'], 2)).toEqual(['a', 'b']);
});
