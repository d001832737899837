import { describe, expect, it } from 'vitest';
import { group, mochaProject, reportOf } from '../../support/cli.js';

const explain = (tests: Record<string, string>, head = '') =>
  reportOf(mochaProject({ 'test/shop.test.js': group('shop', tests, head) }), []);

describe('an explanation', () => {
  it('masks secrets by their name and by their form', async () => {
    const { finding, stdout, stderr } = await explain({
      polluter: "globalThis.db = { url: 'postgres://ann:hunter2x@db.test/a', auth: 'opensesame', port: 5 };",
      victim: "if (globalThis.db) throw new Error('connected');",
    });

    expect(finding.leaks).toMatchObject([
      {
        state: 'globalThis.db',
        after: "{url: 'postgres://ann:[masked]@db.test/a', auth: [masked], port: 5}",
        proven: true,
      },
    ]);
    expect(stdout + stderr).not.toMatch(/hunter2x|opensesame/);
  });

  it('proves an object of which no single member is enough', async () => {
    const { finding } = await explain(
      {
        polluter: 'plugins.a = 1; plugins.b = 2;',
        victim: "if (Object.keys(plugins).length) throw new Error('used');",
      },
      'const plugins = {};',
    );

    expect(finding.leaks).toMatchObject([
      {
        state: 'plugins in test/shop.test.js',
        before: '{}',
        after: '{a: 1, b: 2}',
        proven: true,
        writtenAt: { line: 2 },
      },
    ]);
  });

  it('finds the line after a long loop', async () => {
    const { finding } = await explain({
      polluter: 'let sum = 0; for (let n = 0; n < 1e6; n++) sum += n;\nglobalThis.sum = sum;',
      victim: "if (globalThis.sum) throw new Error('summed');",
    });

    expect(finding.leaks).toMatchObject([{ state: 'globalThis.sum', proven: true, writtenAt: { line: 3 } }]);
  });

  it('says that nothing is visible, and does not offer a value that every process draws anew', async () => {
    const { finding } = await explain(
      { polluter: 'seen.add(Math);', victim: "if (seen.has(Math)) throw new Error('seen in ' + typeof run);" },
      'const seen = new WeakSet(); const run = Math.random();',
    );

    expect(finding).toMatchObject({ verdict: 'polluted', leaks: [], notes: [expect.stringContaining('database')] });
  });

  it('shows the part of a long value that changed', async () => {
    const { finding } = await explain(
      { polluter: "rows[80] = 'gone';", victim: "if (rows[80] !== 80) throw new Error('lost');" },
      'const rows = Array.from({ length: 100 }, (_, n) => n);',
    );

    expect(finding.leaks).toMatchObject([
      { before: expect.stringMatching(/^….*79, 80, 81/), after: expect.stringMatching(/^….*79, 'gone', 81/) },
    ]);
  });

  it('says what the setter of a brittle test provides', async () => {
    const { finding } = await explain(
      { victim: "if (!user) throw new Error('signed out');", setter: "user = { name: 'ann' };" },
      'let user;',
    );

    expect(finding).toMatchObject({
      verdict: 'brittle',
      leaks: [{ state: 'user in test/shop.test.js', before: 'undefined', proven: true, writtenAt: { line: 3 } }],
    });
  });
});
