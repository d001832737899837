import { expect, test } from 'vitest';
import { bun } from '../../../src/runners/bun/index.js';
import { jasmine } from '../../../src/runners/jasmine/index.js';
import { jest } from '../../../src/runners/jest/index.js';
import { mocha } from '../../../src/runners/mocha/index.js';
import { node } from '../../../src/runners/node/index.js';
import { vitest } from '../../../src/runners/vitest/index.js';
import { openProject, outcomes, planOf } from '../../support/jobs.js';

/** Every hook and test overruns its limit, but the hook that both tests share is quick for the victim. */
const SUITE = `
const slow = () => new Promise((resolve) => setTimeout(resolve, 60));
let runs = 0;
describe('group', () => {
  limited(beforeAll)(slow);
  limited(beforeEach)(async () => { if (runs++ === 0) await slow(); });
  limited(it, 'culprit')(slow);
  limited(it, 'victim')(() => new Promise((resolve) => setTimeout(resolve, 500)));
  limited(afterAll)(slow);
});`;

const LAST_ARGUMENT = 'const limited = (declare, ...title) => (body) => declare(...title, body, 30);';
const MOCHA = `const beforeAll = before, afterAll = after;
const limited = (declare, ...title) => (body) => declare(...title, function () { this.timeout(30); return body(); });`;
const NODE = `const { describe, it, beforeEach, before: beforeAll, after: afterAll } = require('node:test');
const limited = (declare, title) => (body) =>
  title ? declare(title, { timeout: 30 }, body) : declare(body, { timeout: 30 });`;
const imports = (from: string) => `import { describe, it, beforeAll, beforeEach, afterAll } from '${from}';`;

test.each([
  { runner: mocha, file: 'test/a.js', head: MOCHA },
  { runner: jasmine, file: 'spec/a.spec.js', head: LAST_ARGUMENT },
  { runner: jest, file: 'a.test.js', head: LAST_ARGUMENT },
  { runner: vitest, file: 'a.test.js', head: imports('vitest') + LAST_ARGUMENT },
  { runner: node, file: 'a.test.js', head: NODE },
  { runner: bun, file: 'a.test.js', head: imports('bun:test') + LAST_ARGUMENT },
])(
  'under $runner.name, an inspection lifts every time limit but that of the victim',
  async ({ runner, file, head }) => {
    const { run } = await openProject(runner, { [file]: head + SUITE });
    const culprit = { file, name: ['group', 'culprit'] };
    const victim = { file, name: ['group', 'victim'] };
    const stretch = { kind: 'test' as const, test: culprit };
    const result = await run({ ...planOf([culprit, victim]), inspect: { task: 'survey', stretch, victim } });
    expect(outcomes(result), result.output).toEqual(['group culprit', 'group victim (failed)']);
    expect(result.tests[1]?.failure).toMatch(/timeout|timed out/i);
    expect(result.errors).toEqual([]);
  },
);
