import { expect, it } from 'vitest';
import { hasNoHookBeyond } from '../../../src/model/groups.js';
import { testAt } from '../../support/runs.js';

it.each([
  [{ depth: 0 }, 'a/other/victim', true],
  [{ depth: 1 }, 'a/group/victim', true],
  [{ depth: 1 }, 'a/other/victim', false],
  [{ depth: 0 }, 'b/group/victim', false],
  [{ depth: 0, definition: { name: 'database', scope: 'module' } }, 'a/group/victim', false],
])('tells whether the hook %j runs around %s too', (hook, victim, expected) => {
  const test = { ...testAt('a/group/culprit'), groupHooks: [{ kind: 'before-all' as const, ...hook }] };
  expect(hasNoHookBeyond(test, testAt(victim))).toBe(expected);
});
