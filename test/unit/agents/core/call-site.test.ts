import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { lineInStack } from '../../../../agents/node/core/call-site.cjs';

const file = path.resolve('/my shop/cart.test.js');

describe('lineInStack', () => {
  it.each([file, pathToFileURL(file).href, `${pathToFileURL(file).href}?v=1`])('finds the innermost of %s', (place) => {
    const stack = ['Error', 'at it (/runner.js:1:1)', `at group (${place}:7:3)`, `at ${place}:2:1`].join('\n');

    expect(lineInStack(stack, file)).toBe(7);
  });

  it('finds nothing in a file of a longer name, or without a stack', () => {
    expect([lineInStack(`at ${file}x:7:3`, file), lineInStack(undefined, file)]).toEqual([undefined, undefined]);
  });
});
