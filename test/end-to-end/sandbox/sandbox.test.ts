import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  beside,
  CHECK,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  parseReport,
  paste,
  reportOf,
  start,
  TAX_FILES,
} from '../../support/cli.js';
import { createProject, toolchain, writeFiles } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';
import { treeOf } from '../../support/trees.js';

const FS = "const fs = require('fs');\n";
const FOUND = ['victim: polluted polluter'];
const polling = { timeout: 60_000, interval: 20 };
/** A statement that fails in any copy: the folder comes in a form that cannot be rewritten. */
const AT_HOME =
  "if (Buffer.from(process.cwd()).toString('hex') !== process.env.ROOT_HEX) throw new Error('not at home');";
const atHome = (root: string) => ({ env: { ROOT_HEX: Buffer.from(root).toString('hex') } });

describe('the copy', () => {
  it("has the user's own paths in the report, also in a test's name", async () => {
    const victim = "it('victim in ' + __dirname, () => { if (process.env.TAX) throw new Error('at ' + __filename); });";
    const root = mochaProject({ 'test/a.js': `it('polluter', () => { process.env.TAX = __dirname; });\n${victim}` });
    const { finding, stdout } = await reportOf(root, []);
    expect(finding.victim.name).toEqual([`victim in ${root}/test`]);
    expect(finding.failure).toContain(`at ${root}/test/a.js`);
    expect(finding.leaks).toMatchObject([{ after: `'${root}/test'`, proven: true }]);
    expect(stdout).not.toMatch(/mtbisect-[\da-f]{8}/);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('1 failing');
  });

  it('gets the variables that name the project, and the build', async () => {
    const root = mochaProject({
      'package.json': '{ "scripts": { "pretest": "cp src/a.js test/a.js", "test": "mocha test/*.js" } }',
      'test/.keep': '',
      'data/rows': 'mine',
      'src/a.js': FS + group('a', { polluter: `fs.rmSync(process.env.DATA + '/rows'); ${POLLUTE}`, victim: CHECK }),
    });
    const before = treeOf(root);
    const { stories } = await reportOf(root, ['--no-explain'], { env: { DATA: `${root}/data` } });
    expect([stories, treeOf(root)]).toEqual([FOUND, before]);
  });

  it('is one for each job', async () => {
    const idle = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`idles ${at}`, '']));
    const claim =
      "fs.appendFileSync(process.env.OUTSIDE + '/folders', process.env.MTBISECT_JOB_NUMBER + process.cwd() + '\\n');";
    const tests = { polluter: "fs.writeFileSync('row', '');", ...idle, victim: "if (fs.existsSync('row')) throw 1;" };
    const root = mochaProject({ 'test/a.js': FS + claim + group('a', tests) });
    expect((await reportOf(root, ['--jobs', '2', '--no-explain'])).stories).toEqual(FOUND);
    const lines = [...new Set(fs.readFileSync(beside(root, 'folders'), 'utf8').trim().split('\n'))];
    expect([lines.length, new Set(lines.map((line) => line.slice(1))).size]).toEqual([2, 2]);
  });

  it('makes a second run wait, and lets the user edit meanwhile', async () => {
    const hold =
      "fs.writeFileSync(process.env.OUTSIDE + '/began', ''); while (!fs.existsSync(process.env.OUTSIDE + '/go'));\n";
    const root = mochaProject({ ...TAX_FILES, 'test/0.js': FS + hold });
    const first = reportOf(root, ['--no-explain']);
    await expect.poll(() => fs.existsSync(beside(root, 'began')), polling).toBe(true);
    writeFiles(root, { 'test/a.test.js': group('a', { polluter: '' }) });
    const second = start(root, ['--json', '--no-explain']);
    let said = '';
    second.stderr?.on('data', (text) => {
      said += text;
    });
    await expect.poll(() => said, polling).toContain('Waiting for it to end');
    fs.writeFileSync(beside(root, 'go'), '');
    expect([(await first).stories, parseReport(String((await second).stdout)).findings]).toEqual([FOUND, []]);
  });

  it('takes the place of a package that is installed as editable, for child processes too', async () => {
    const root = createProject({
      'src/notes.py': "import pathlib\nfile = pathlib.Path(__file__).with_name('mine.txt')\n",
      'src/mine.txt': 'precious',
      'test_a.py': `import os, subprocess, sys, notes
def test_polluter():
    notes.file.write_text("changed")
    subprocess.run([sys.executable, "-c", "import notes; notes.file.unlink()"], check=True)
def test_victim():
    assert notes.file.exists()
`,
    });
    const environment = beside(root, 'venv');
    await execa('/usr/bin/python3', ['-m', 'venv', '--without-pip', '--system-site-packages', environment]);
    const [python = ''] = fs.readdirSync(path.join(environment, 'lib'));
    writeFiles(path.join(environment, 'lib', python, 'site-packages'), { 'notes.pth': `${root}/src\n` });
    const before = treeOf(root);
    const command = [`${environment}/bin/python`, ...DEBIAN_PYTEST.slice(1), ...NO_PLUGINS].join(' ');
    const { finding, report } = await reportOf(root, ['--cmd', command]);
    expect(finding.leaks).toMatchObject([{ state: 'src/mine.txt', proven: true, writtenAt: { line: 3 } }]);
    expect([report.notes, treeOf(root)]).toEqual([[], before]);
  });

  it('keeps probes out of the caches of Turborepo, local and remote', async () => {
    const uploads: string[] = [];
    const cache = http.createServer((request, response) => {
      if (request.method === 'PUT') uploads.push(request.url ?? '');
      response.statusCode = request.method === 'PUT' || request.url?.includes('status') ? 200 : 404;
      request.resume().on('end', () => response.end('{"status":"enabled"}'));
    });
    await new Promise<void>((done) => cache.listen(0, '127.0.0.1', done));
    onTestFinished(() => void cache.close());
    const turbo = path.join(toolchain('turbo'), '.bin/turbo');
    const root = mochaProject({
      ...TAX_FILES,
      'package.json':
        '{ "name": "shop", "packageManager": "npm@10.8.2", "scripts": { "unit": "mocha", "lint": "true" } }',
      'turbo.json': '{ "tasks": { "unit": {}, "lint": {} } }',
    });
    const env = {
      TURBO_API: `http://127.0.0.1:${(cache.address() as AddressInfo).port}`,
      TURBO_TOKEN: 'token',
      TURBO_TEAM: 'team',
      TURBO_CACHE_DIR: beside(root, 'turbo'),
      TURBO_TELEMETRY_DISABLED: '1',
      TURBO_NO_UPDATE_NOTIFIER: '1',
    };
    const command = `${turbo} run unit --env-mode=loose`;
    const { stderr } = await mtbisect(root, ['--no-explain', '--runner', 'mocha', '--cmd', command], { env });
    expect(stderr).toContain('the victim passed');
    expect([uploads, fs.existsSync(env.TURBO_CACHE_DIR)]).toEqual([[], false]);
    await execa(turbo, ['run', 'lint'], { cwd: root, env });
    expect(uploads).toHaveLength(1);
  });
});

describe('beyond the copy', () => {
  it('does not call a test broken that has never run without a redirect', async () => {
    const root = mochaProject({
      'test/a.js': "process.env.DATABASE_URL = 'postgres://localhost/shop_test';",
      'test/b.js': group('b', { victim: "if (process.env.DATABASE_URL) throw new Error('is set');" }),
    });
    const { stories, finding } = await reportOf(root, []);
    expect(stories).toEqual(['victim: inconclusive']);
    expect(finding.notes.join()).toMatch(/never run without loading test\/a\.js \(see test\/a\.js:1\).*unproven/);
  });

  it('names a value that it may not restore, as unproven', async () => {
    const root = mochaProject({
      'test/a.js': group('a', {
        polluter: "process.env.PHOTOS = '/nowhere';",
        victim: "if (process.env.PHOTOS === '/nowhere') throw new Error('moved');",
      }),
    });
    fs.mkdirSync(beside(root, 'photos'));
    const { finding } = await reportOf(root, [], { env: { PHOTOS: beside(root, 'photos') } });
    expect(finding.leaks).toMatchObject([{ state: 'process.env.PHOTOS', proven: false, writtenAt: { line: 2 } }]);
    expect(finding.notes.join()).toContain('could point the tests at real data');
  });

  it('prints a plan that would remove a file only with --sandbox', async () => {
    const root = mochaProject({
      'mine.txt': 'precious',
      'test/a.js':
        FS +
        group('a', {
          backsUp: 'global.isSafe = true;',
          polluter: POLLUTE,
          victim: `if (!global.isSafe) fs.rmSync('mine.txt'); ${CHECK}`,
        }),
    });
    const { stories, finding } = await reportOf(root, ['--no-explain']);
    expect([stories, finding.reproduce?.command]).toEqual([FOUND, expect.stringContaining('replay --sandbox')]);
    expect(finding.notes.join()).toContain('remove or overwrite mine.txt');
    const { exitCode, all } = await paste(root, finding.reproduce?.command);
    expect([exitCode, all, treeOf(root)['mine.txt']]).toEqual([1, expect.stringContaining('tax is set'), 'precious']);
  });

  it('never writes through the stand-in for the home folder', async () => {
    const open = `const home = require('os').homedir(); const settings = home + '/.config/notes/theme';
      if (!fs.existsSync(settings)) { fs.writeFileSync(settings, 'light'); fs.writeFileSync(home + '/.local/share/notes/book', ''); }`;
    const root = mochaProject({
      'test/a.js':
        FS +
        group('a', {
          polluter: `${open} fs.writeFileSync(settings, 'dark');`,
          victim: `${open} if (fs.readFileSync(settings, 'utf8') !== 'light') throw new Error('dark');`,
        }),
    });
    const HOME = beside(root, 'home');
    writeFiles(HOME, { '.config/notes/theme': 'light', 'dotfiles/share/notes/book': 'precious' });
    fs.symlinkSync('dotfiles', path.join(HOME, '.local'));
    expect((await reportOf(root, [], { env: { HOME } })).stories).toEqual(FOUND);
    expect(treeOf(HOME)['dotfiles/share/notes/book']).toBe('precious');
  });
});

describe('a suite that fails in any copy', () => {
  const harmful = (more = '') =>
    mochaProject({
      'removed.txt': 'precious',
      'overwritten.txt': 'precious',
      'test/a.js':
        FS +
        group('a', {
          backsUp: 'global.isSafe = true;',
          polluter: POLLUTE,
          victim: `${AT_HOME} if (!global.isSafe) { fs.rmSync('removed.txt'); fs.writeFileSync('overwritten.txt', ''); ${more} } ${CHECK}`,
        }),
    });

  it('runs in place, and gets back what a probe has removed or overwritten', async () => {
    const root = harmful();
    const before = treeOf(root);
    const { stories, report } = await reportOf(root, [], atHome(root));
    expect([stories, treeOf(root)]).toEqual([FOUND, before]);
    expect(report.notes).toContainEqual(expect.stringMatching(/ran in the project itself.*from a backup/));
  });

  it('gets a removed file back after a kill, and keeps what was overwritten', async () => {
    const root = harmful("fs.writeFileSync(process.env.OUTSIDE + '/harmed', ''); for (;;);");
    const running = start(root, ['--in-place'], atHome(root));
    await expect.poll(() => fs.existsSync(beside(root, 'harmed')), polling).toBe(true);
    running.kill('SIGKILL');
    await expect.poll(() => treeOf(root)['removed.txt'], polling).toBe('precious');
    const kept = () => Object.values(treeOf(beside(root, 'cache'))).includes('precious');
    await expect.poll(kept, polling).toBe(true);
  });

  it('is noticed when code still loads from the original', async () => {
    const root = mochaProject({ ...TAX_FILES, 'lib/tax.js': 'exports.rate = 1;' });
    writeFiles(root, { 'test/0.js': `require(${JSON.stringify(`${root}/lib/tax.js`)});` });
    const { stories, report } = await reportOf(root, ['--no-explain']);
    expect([stories, report.notes]).toEqual([FOUND, [expect.stringContaining('still loads lib/tax.js')]]);
  });
});
