// What a colleague, or a triage job, can do with the report alone.
import fs from 'node:fs';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import {
  beside,
  CHECK,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  paste,
  reportOf,
  TAX_FILES,
} from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';

const QUICK = ['--no-explain'];
const commandsIn = (markdown: string) => /```sh\n([\s\S]*?)```/.exec(markdown)?.[1];

describe('the Markdown', () => {
  it('has the commit, the build, the message and the line that a colleague will see', async () => {
    const root = mochaProject({
      'package.json': '{ "scripts": { "test": "cross-env RATE=1 cp rate.txt rate.js && mocha", "build": "tsc" } }',
      'dist/index.js': '',
      '.gitignore': 'node_modules\ndist\n',
      'rate.txt': 'module.exports = [];',
      'test/a.js': [
        "const rates = require('../rate.js');",
        "it('polluter', () => { rates.push(1); });",
        "it('another', () => { rates.push(2); });",
        "it('victim', () => {",
        "  require('node:assert').ok(rates.length === 0, 'found ' + rates.length + ' rates');",
        '});',
      ].join('\n'),
    });
    await paste(root, 'git init -q && git add -A && git -c user.name=t -c user.email=t@example.test commit -qm start');
    fs.appendFileSync(`${root}/test/a.js`, '\n');
    const { stdout } = await mtbisect(root, [...QUICK, '--markdown']);
    const commit = (await execa({ cwd: root })`git rev-parse HEAD`).stdout;

    expect(stdout).toContain(`commit \`${commit}\` on \`${process.platform}`);
    expect(stdout).toContain('built files (`dist`), so run `npm run build` first');
    expect(stdout).toContain('uncommitted changes**, in `test/a.js`');
    expect(stdout).toMatch(/At `test\/a.js:5`:\n\n```text\nrequire\('node:assert'\).ok/);
    const message = /found \d rates/.exec(stdout)?.[0] ?? 'a message';
    expect((await paste(root, commandsIn(stdout))).all).toContain(message);
  });

  it('gives the command that resumes', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { waits: 'await new Promise(() => setTimeout(() => {}, 60_000));' }),
    });
    const { stdout } = await mtbisect(root, ['--fresh', '--budget', '1s', '--markdown', '--', '--timeout', '0']);
    expect(stdout).toMatch(/To resume.*mtbisect\.js'? --budget 1s --markdown -- --timeout 0`/);
  });
});

describe('the printed command', () => {
  it('sets the variables that the failure needs, and never runs without one that may protect', async () => {
    const guard = "if (!process.env.DRY_RUN) require('node:fs').writeFileSync(process.env.OUTSIDE + '/harm', '');\n";
    const victim = `if (process.env.TZ === 'Asia/Tokyo' && process.env.SHOP_UNIT) { ${CHECK} }`;
    const root = mochaProject({ 'test/a.js': guard + group('a', { polluter: POLLUTE, victim }) });
    const env = { TZ: 'Asia/Tokyo', SHOP_UNIT: 'kg', SHOP_COLOUR: 'red', DRY_RUN: '1' };
    const { finding } = await reportOf(root, QUICK, { env });

    expect(finding.reproduce?.variables?.toSorted()).toEqual(['SHOP_UNIT', 'TZ']);
    expect(fs.existsSync(beside(root, 'harm'))).toBe(false);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it("uses the project's package manager", async () => {
    const root = mochaProject({ ...TAX_FILES, 'pnpm-lock.yaml': '' });
    const env = { PATH: `${root}/node_modules/.bin:${process.env.PATH}` };
    expect((await reportOf(root, QUICK, { env })).finding.reproduce?.command).toMatch(/^pnpm exec mocha /);
  });
});

describe('a baseline', () => {
  const idle = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`idle ${at}`, '']));

  it('has a known cause confirmed in 12 probes, and knows its leak again in another culprit', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { polluter: POLLUTE, ...idle, victim: CHECK }) });
    const { causeId, leaks } = (await reportOf(root, ['-o', '../old.json'])).finding;
    const args = ['--baseline', '../old.json'];
    expect(causeId).toMatch(/^\w{12}$/);

    writeFiles(root, { 'test/a.js': `\n\n${group('a', { ...idle, polluter: POLLUTE, other: '', second: CHECK })}` });
    const again = await reportOf(root, args);
    expect([again.exitCode, again.finding]).toMatchObject([
      0,
      { known: true, causeId, leaks: [{ state: leaks[0]?.state }] },
    ]);
    expect(again.report.cost.probes).toBeLessThanOrEqual(12);

    writeFiles(root, {
      'test/a.js': group('a', {
        sibling: POLLUTE,
        zone: 'globalThis.zone = 1;',
        victim: CHECK,
        last: "if (globalThis.zone) throw new Error('zone');",
      }),
    });
    const { findings } = (await reportOf(root, args)).report;
    expect(findings.map((one) => [one.known, one.causeId === causeId])).toEqual([
      [true, true],
      [undefined, false],
    ]);
  });

  it('does the same for a brittle test', async () => {
    const victim = "if (!process.env.TAX) throw new Error('no tax');";
    const root = mochaProject({ 'test/a.js': group('a', { victim, ...idle, setter: POLLUTE }) });
    await mtbisect(root, [...QUICK, '-o', '../old.json']);
    const { stories, report, finding } = await reportOf(root, ['--baseline', '../old.json']);
    expect([stories, finding.known]).toEqual([['victim: brittle setter'], true]);
    // The first run comes on top.
    expect(report.cost.probes).toBeLessThanOrEqual(1 + 12);
  });
});
