import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  CHECK,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  paste,
  REPLAY,
  reportOf,
  TAX_FILES,
} from '../../support/cli.js';
import { copyFixture } from '../../support/project.js';

const diagnose = (files: Record<string, string>, ...args: string[]) =>
  reportOf(mochaProject(files), ['--no-explain', ...args]);
const a = (tests: Record<string, string>, head = '') => ({ 'test/a.test.js': group('a', tests, head) });
const b = (tests: Record<string, string>, head = '') => ({ 'test/b.test.js': group('b', tests, head) });
/** Counts the runs of a test across processes. */
const TURN =
  "(require('fs').appendFileSync(process.env.OUTSIDE + '/turns', '.'), require('fs').statSync(process.env.OUTSIDE + '/turns').size)";

describe('verdicts', () => {
  it('brittle: a later test sets the victim up, while a broken test derails nothing', async () => {
    const { stories, report, exitCode } = await diagnose({
      ...a({ broken: 'throw 1;', victim: 'process.env.TAX.length;' }),
      ...b({ other: '', setter: POLLUTE }),
    });
    expect([exitCode, stories]).toEqual([0, ['broken: fails-alone', 'victim: brittle setter']]);
    expect(report.findings[1]?.reproduce?.command).toBe("npx mocha test/a.test.js --grep '^a victim$'");
  });

  it('flaky: the rate, and nobody to blame, even when the first run passes', async () => {
    const { stories, finding, exitCode } = await diagnose(
      a({ other: '', victim: `if (${TURN} % 3 === 2) throw new Error('unlucky');` }),
      '--victim',
      'victim',
    );
    expect([exitCode, stories]).toEqual([1, ['victim: flaky']]);
    expect(finding.rate).toBeCloseTo(1 / 3, 0);
  });

  it('blames the loading of a file, or a hook, and not the tests that come with them', async () => {
    const loaded = await diagnose({
      ...a({ victim: CHECK }),
      'test/z.test.js': POLLUTE + group('z', { innocent: '' }),
    });
    expect(loaded.stories).toEqual(['victim: polluted load test/z.test.js']);
    const hooked = await diagnose({
      ...a({ innocent: '', other: '' }, `after(() => { ${POLLUTE} });`),
      ...b({ victim: CHECK }),
    });
    expect(hooked.finding.culprits).toMatchObject([
      { kind: 'hook', file: 'test/a.test.js', name: ['a'], hooks: [{ kind: 'after-all' }] },
    ]);
  });

  it('takes a hook or a file for the victim', async () => {
    const hook = await diagnose({ ...a({ polluter: POLLUTE }), ...b({ blocked: '' }, `before(() => { ${CHECK} });`) });
    expect(hook.stories).toEqual(['hook test/b.test.js: polluted polluter']);
    const file = await diagnose({ 'test/a.js': POLLUTE, 'test/b.js': '', 'test/c.js': CHECK });
    expect(file.stories).toEqual(['load test/c.js: polluted load test/a.js']);
  });

  it('keeps the files that others need in order to load, without blaming them', async () => {
    const root = mochaProject({
      'test/0-helper.js': "globalThis.title = 'a';",
      'test/a.test.js': `title.length;\n${TAX_FILES['test/a.test.js']}`,
      ...b({ victim: `title.length; ${CHECK}` }),
    });
    const { stories, finding } = await reportOf(root, ['--no-explain']);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it.each([
    ['exits', 'process.exit(3);', /ended its process/],
    ['hangs', 'for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);', /hangs/],
  ])('finds the polluter of a victim that %s', async (_, body, failure) => {
    const { stories, finding } = await diagnose(
      a({ polluter: POLLUTE, victim: `if (process.env.TAX) { ${body} }` }),
      '--timeout',
      '6s',
    );
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(finding.failure).toMatch(failure);
  });

  it('does not take another failure for the same one', async () => {
    const victim =
      "if (process.env.TAX) throw new Error('tax at ' + Date.now()); if (globalThis.odd) throw new Error('odd');";
    expect((await diagnose(a({ polluter: POLLUTE, other: 'globalThis.odd = 1;', victim }))).stories).toEqual([
      'victim: polluted polluter',
    ]);
  });

  it('follows a failure whose numbers grow with each polluter', async () => {
    const many = Object.fromEntries(
      Array.from({ length: 30 }, (_, at) => [`adds ${at}`, 'globalThis.rows = (globalThis.rows ?? 0) + 1;']),
    );
    const { finding } = await diagnose(
      a({ ...many, victim: "if (globalThis.rows) throw new Error('expected 0 rows, found ' + rows);" }),
    );
    expect(finding.culprits).toHaveLength(1);
  });

  it('finds tests whose names are new in each run', async () => {
    const root = mochaProject({
      'test/a.js': `describe('a', () => {\nit('p' + Math.random(), () => { ${POLLUTE} });\nit('v' + Math.random(), () => { ${CHECK} });\n});`,
    });
    const { finding } = await reportOf(root, ['--no-explain']);
    expect(finding.reproduce?.command).toBe(`${REPLAY} 'test/a.js > @1' 'test/a.js > @2'`);
  });

  it('groups the victims of one culprit, at no further probe', async () => {
    const bystanders = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`fine ${at}`, '']));
    const { stdout, stderr } = await mtbisect(
      mochaProject(a({ polluter: POLLUTE, ...bystanders, one: CHECK, two: CHECK })),
      ['--no-explain'],
    );
    expect(stdout.match(/fails after/g)).toHaveLength(1);
    expect(stdout).toMatch(/The same cause has 1 more victim\n {2}a › two/);
    expect(stderr.split('Found:')[1]).not.toMatch(/^Probe/m);
  });

  it('race: files that fail only side by side', async () => {
    const wait = 'await new Promise((done) => setTimeout(done, 50));';
    const lock = "process.env.OUTSIDE + '/lock'";
    // Each waits for the other only in a run with workers, so the overlap does not depend on timing.
    const until = (condition: string) =>
      `for (let turn = 0; process.env.MOCHA_WORKER_ID && turn < 40 && !(${condition}); turn++) { ${wait} }`;
    const head = "const fs = require('fs');";
    const { stories, finding } = await diagnose({
      '.mocharc.json': '{ "parallel": true, "jobs": 2, "timeout": 20000 }',
      ...a(
        {
          holder: `fs.writeFileSync(${lock}, ''); ${until(`!fs.existsSync(${lock})`)} fs.rmSync(${lock}, { force: true });`,
        },
        head,
      ),
      ...b(
        {
          victim: `${until(`fs.existsSync(${lock})`)} if (fs.existsSync(${lock})) { fs.rmSync(${lock}); throw new Error('in use'); }`,
        },
        head,
      ),
    });
    expect(stories).toEqual(['victim: race']);
    expect(finding.race?.files).toEqual(['test/a.test.js', 'test/b.test.js']);
  });

  it('runs probes side by side, each job with its number', async () => {
    const mark = "require('fs').writeFileSync(process.env.OUTSIDE + '/job' + process.env.MTBISECT_JOB_NUMBER, '');";
    // The state is out of the hints' sight, so that there is something to halve.
    const tests = { one: '', polluter: 'taxed = true;', two: '', three: '', victim: `${mark} if (taxed) throw 1;` };
    const root = mochaProject(a(tests, 'let taxed;'));
    expect((await reportOf(root, ['--no-explain', '--jobs', '2'])).stories).toEqual(['victim: polluted polluter']);
    expect(fs.readdirSync(path.dirname(root)).filter((name) => name.startsWith('job'))).toEqual(['job1', 'job2']);
  });
});

describe('state that outlives the process', () => {
  const files = {
    ...a({ other: '', polluter: "require('fs').writeFileSync('prices.cache', '0');" }),
    ...b({ victim: "if (require('fs').existsSync('prices.cache')) throw new Error('stale');" }),
  };

  it.each([
    ['by this run', {}],
    ['by an earlier run too', { 'prices.cache': '0' }],
  ])('finds a file left %s, in a copy', async (_, litter) => {
    const root = mochaProject({ ...files, ...litter });
    const { stories, finding } = await reportOf(root, []);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(finding.leaks[0]).toMatchObject({ state: 'prices.cache', proven: true });
    expect(fs.existsSync(path.join(root, 'prices.cache'))).toBe('prices.cache' in litter);
  });

  it('goes on when a probe has skipped the clean-up that a file needs to load again', async () => {
    const tests = { victim: "if (!ready) throw new Error('no');", setter: 'ready = 1;' };
    const cleans = "require('fs').rmdirSync('made');";
    const root = mochaProject({
      'test/a.js': group('a', { ...tests, cleans }, "let ready; require('fs').mkdirSync('made');"),
    });
    const { stories, report, finding } = await reportOf(root, []);
    expect(finding.leaks).toMatchObject([{ state: 'ready in test/a.js', proven: true, writtenAt: { line: 3 } }]);
    expect([stories, report.notes]).toEqual([['victim: brittle setter'], []]);
    expect(fs.existsSync(path.join(root, 'made'))).toBe(false);
  });

  it("finds a file left in the system's temporary folder", async () => {
    const inTemp = Object.entries(files).map(([file, text]) => [
      file,
      text.replace("'prices.cache'", "require('os').tmpdir() + '/prices.cache'"),
    ]);
    const root = mochaProject(Object.fromEntries(inTemp));
    const { stories, finding } = await reportOf(root, [], { env: { TMPDIR: path.dirname(root) } });
    expect(finding.leaks).toMatchObject([{ state: '$TMPDIR/prices.cache', proven: true, writtenAt: { line: 3 } }]);
    expect([stories, finding.notes]).toEqual([
      ['victim: polluted polluter'],
      [expect.stringContaining('(prices.cache)')],
    ]);
  });

  it('asks for --reset when probes spoil what it cannot see', async () => {
    const [row, io] = ["process.env.OUTSIDE + '/row'", "require('fs')"];
    const { stories, finding } = await diagnose(
      a({
        polluter: `${io}.writeFileSync(${row}, '');`,
        victim: `if (${io}.existsSync(${row})) throw new Error('row');`,
        cleaner: `${io}.rmSync(${row});`,
      }),
    );
    expect([stories, finding.notes]).toEqual([['victim: inconclusive'], [expect.stringContaining('--reset')]]);
  });

  it('says that the command leaves a database changed, and uses --reset', async () => {
    const root = copyFixture('minitest-sqlite');
    const args = ['--seed', '1', '-Itest'];
    const bare = await reportOf(root, args);
    expect(bare.finding.verdict).toBe('polluted');
    const ofFile = bare.finding.leaks.filter(({ state }) => state === 'db/test.sqlite3');
    expect(ofFile.map(({ writtenAt }) => writtenAt)).toEqual([undefined]);
    expect(bare.finding.notes.join()).toMatch(/\.sqlite3.*put it back before the next run/);
    const reset = await reportOf(root, [...args, '--no-explain', '--reset', 'bin/reset']);
    expect(reset.stories).toEqual(bare.stories);
    expect(reset.finding.notes).toEqual([expect.stringContaining('may need it first: bin/reset')]);
  });
});
