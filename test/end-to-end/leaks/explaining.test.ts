import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { beside, group, mochaProject, reportOf, TAX_FILES } from '../../support/cli.js';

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

  it('proves several changes of which none is enough, and gives each', async () => {
    const { finding } = await explain(
      {
        polluter: 'plugins.a = 1; plugins.b = 2; plugins.c = 3; plugins.d = 4; globalThis.other = 3;',
        victim: "if (Object.keys(plugins).length) throw new Error('used');",
      },
      'const plugins = {};',
    );

    expect(finding.leaks).toMatchObject(
      ['a', 'b', 'c', 'd'].map((key) => ({
        state: `plugins.${key} in test/shop.test.js`,
        proven: true,
        writtenAt: { line: 2 },
      })),
    );
    expect(finding.notes).toEqual([]);
  });

  it('finds the line after a long loop', async () => {
    const { finding } = await explain({
      polluter: 'let sum = 0; for (let n = 0; n < 1e6; n++) sum += n;\nglobalThis.sum = sum;',
      victim: "if (globalThis.sum) throw new Error('summed');",
    });

    expect(finding.leaks).toMatchObject([{ state: 'globalThis.sum', proven: true, writtenAt: { line: 3 } }]);
  });

  it('says what was tried where the state is out of sight, and offers no change that was ruled out', async () => {
    const { finding } = await explain({
      polluter: "performance.mark('seen'); globalThis.harmless = 1;",
      victim: "if (performance.getEntriesByName('seen').length) throw new Error('seen');",
    });

    expect(finding).toMatchObject({
      leaks: [],
      notes: [expect.stringMatching(/^Undoing the 1 change .* did not cure/)],
    });
  });

  it('names the bound that has kept the leak out of sight', async () => {
    const { finding } = await explain(
      { polluter: 'last().used = true;', victim: "if (last().used) throw new Error('used');" },
      'let head = {}; for (let n = 0; n < 250; n++) head = { next: head }; const last = (at = head) => (at.next ? last(at.next) : at);',
    );

    expect(finding).toMatchObject({ leaks: [], notes: [expect.stringContaining('200 levels')] });
  });

  it('shows the part of a long list that changed, and points at a test that cleans up', async () => {
    const { finding } = await explain(
      {
        cleaner: 'resetRows(rows);',
        polluter: "rows[80] = 'gone';",
        victim: "if (rows[80] !== 80) throw new Error('lost');",
      },
      'const rows = Array.from({ length: 100 }, (_, n) => n); const resetRows = (list) => { list[80] = 80; };',
    );

    expect(finding.leaks).toMatchObject([
      { before: expect.stringMatching(/^….*79, 80, 81/), after: expect.stringMatching(/^….*79, 'gone', 81/) },
    ]);
    expect(finding.notes).toEqual([expect.stringContaining('"shop › cleaner" (test/shop.test.js:2)')]);
  });

  it('explains a hook that fails, by a server that another hook left listening', async () => {
    const suite = (title: string) => `describe('${title}', () => {
      before((done) => { require('net').createServer().on('error', done).listen(SOCKET, done).unref(); });
      it('runs', () => {});
    });\n`;
    const socket = "const SOCKET = require('path').join(require('os').tmpdir(), 'mtb-' + process.pid + '.sock');\n";
    const { finding } = await reportOf(mochaProject({ 'test/shop.test.js': socket + suite('one') + suite('two') }), []);

    expect(finding).toMatchObject({
      victim: { kind: 'hook' },
      leaks: [{ after: 'listening', proven: true, writtenAt: { line: 3 }, hint: 'Close the server in `after`.' }],
    });
  });

  it('proves work in flight by waiting for it', async () => {
    const { finding } = await explain(
      {
        polluter: "require('child_process').execFile('sleep', ['0.15'], () => { sent += 1; });",
        victim:
          "sent = 0; return new Promise((done) => setTimeout(done, 400)).then(() => { if (sent) throw new Error('sent'); });",
      },
      'let sent = 0;',
    );

    expect(finding.leaks).toMatchObject([{ after: 'still running', proven: true, provenByWaiting: true }]);
  });

  it('says that --reset failed while it looked, and looks again in the next run', async () => {
    const root = mochaProject(TAX_FILES);
    const counting = 'echo >> "$OUTSIDE/resets"; test "$(wc -l < "$OUTSIDE/resets")" != "$(cat "$OUTSIDE/fail-at")"';
    fs.writeFileSync(beside(root, 'fail-at'), '0');
    const { report } = await reportOf(root, ['--reset', counting, '--no-explain']);
    fs.writeFileSync(beside(root, 'fail-at'), String(report.cost.probes + 2));
    const broken = await reportOf(root, ['--reset', counting]);
    const { finding } = await reportOf(root, ['--reset', counting]);

    expect(broken.finding).toMatchObject({ verdict: 'polluted', leaks: [] });
    expect(broken.finding.notes).toContainEqual(expect.stringContaining('The --reset command failed'));
    expect(finding.leaks).toMatchObject([{ state: 'process.env.TAX', proven: true }]);
  });

  it('says what the setter of a brittle test provides', async () => {
    const { finding } = await explain(
      {
        victim: "if (user && !signed) throw new Error('half done'); if (!user) throw new Error('signed out');",
        setter: "signed = 1; user = { name: 'ann' };",
      },
      'let signed, user;',
    );

    expect(finding).toMatchObject({
      verdict: 'brittle',
      leaks: [{ state: 'user in test/shop.test.js', before: 'undefined', proven: true, writtenAt: { line: 3 } }],
    });
  });
});
