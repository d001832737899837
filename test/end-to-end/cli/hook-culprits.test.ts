import { expect, it } from 'vitest';
import { CHECK, mochaProject, mtbisect, POLLUTE, reportOf } from '../../support/cli.js';

const SOURCE = `describe('shop', () => {
  before(() => {});
  describe('abroad', () => {
    before(() => {
      ${POLLUTE}
    });
    after(() => {});
    it('carrier', () => {});
  });
  describe('at home', () => {
    it('victim', () => { ${CHECK} });
  });
});`;

it('tells which hook is the culprit by the line that wrote the leak, and gives advice for a hook', async () => {
  const { finding } = await reportOf(mochaProject({ 'test/a.js': SOURCE }), []);
  const hooks = [{ kind: 'before-all', group: ['shop', 'abroad'], line: 4 }];
  expect(finding.culprits).toMatchObject([{ kind: 'hook', line: 4, hooks }]);
  expect(finding.leaks[0]?.hint).toBe('Restore it in `after`.');
});

it('otherwise names the candidates, without a hook that the victim has too', async () => {
  const { stdout } = await mtbisect(mochaProject({ 'test/a.js': SOURCE }), ['--no-explain']);
  expect(stdout).toContain('these hooks: before-all of shop › abroad (line 4), after-all of shop › abroad (line 7) ');
});
