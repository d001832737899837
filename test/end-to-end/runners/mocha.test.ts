import { describe, expect, it } from 'vitest';
import { mocha } from '../../../src/runners/mocha/index.js';
import { openProject, outcomes } from '../../support/jobs.js';

describe('Mocha', () => {
  it("turns off the config's watch mode without making Mocha restart itself", async () => {
    const { run } = await openProject(mocha, {
      '.mocharc.json': '{ "watch": true }',
      'test/a.cjs': `it('is a child of the driver', () => require('node:assert').equal(process.ppid, ${process.pid}));`,
    });
    expect(outcomes(await run())).toEqual(['is a child of the driver']);
  });
});
