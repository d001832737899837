import { expect, it } from 'vitest';
import { linesThatRan, Survey } from '../../../../agents/node/inspect/engines/survey.cjs';
import { checksum } from '../../../../agents/node/inspect/values/render.cjs';

it('finds the lines that ran, without the insides of functions that did not', () => {
  const source = ['idle', '<outer', 'a', '<skipped', 'b', '<called>', 'c', 'skipped>', 'outer>', 'idle'].join('\r\n');
  const range = (name: string, count: number) => ({
    startOffset: source.indexOf(`<${name}`),
    endOffset: source.indexOf(`${name}>`) + name.length + 1,
    count,
  });
  expect(linesThatRan(source, [range('called', 2), range('outer', 1), range('skipped', 0)])).toEqual([
    [1, 3],
    [5, 5],
    [7, 8],
  ]);
});

it('tells a file in which nothing ran from a survey without lines', () => {
  const survey = new Survey([`lines [1,3] ${checksum('a.js')}`]);
  expect([survey.linesOf('a.js'), survey.linesOf('b.js')]).toEqual([[[1, 3]], []]);
  expect(new Survey(['package react']).linesOf('a.js')).toBeUndefined();
});
