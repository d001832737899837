import { expect, it } from 'vitest';
import { pathOf } from '../../../agents/node/inspect/project.cjs';
import { withProjectExecutables } from '../../../src/ecosystems/registry.js';

it("tells a module's query from a question mark in a folder", () => {
  expect(['/why?/a.js', '/why?/a.js?v=1', 'file:///why%3F/a.js?v=/1'].map(pathOf)).toEqual(Array(3).fill('/why?/a.js'));
});

it("keeps a colon in the project's path from splitting the PATH", () => {
  expect(withProjectExecutables({ PATH: '/bin' }, '/a:b/web').PATH).toMatch(
    /^node_modules\/\.bin:\.\.\/node_modules\/\.bin:\/node_modules\/\.bin:/,
  );
});
