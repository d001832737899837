import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { jest } from '../../../src/runners/jest/index.js';
import { beside, reportOf } from '../../support/cli.js';
import { openProject, outcomes, planOf } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';

const config = (settings: object) => ({ 'jest.config.json': JSON.stringify({ transform: {}, ...settings }) });
const step = (title: string) => ({ file: 'a.test.js', name: [title] });
const linesOf = (file: string) => fs.readFileSync(file, 'utf8').trim().split('\n');

describe('a warm Jest', () => {
  it('puts back what a job leaves around its context, and ends after one that leaves a server', async () => {
    const { launcher, root } = await openProject(jest, {
      ...config({ globalSetup: './up.js', globalTeardown: './down.js' }),
      'log.js':
        "let count = 0; module.exports = (what) => require('fs').appendFileSync(__dirname + '/log', what + ++count + '\\n');",
      'up.js': "module.exports = () => require('./log')('up');",
      'down.js': "module.exports = () => require('./log')('down');",
      'a.test.js': `const [fs, os] = [require('fs'), require('os')];
        test('litters', () => {
          os.hostname = () => 'fake';
          URL.createObjectURL = () => 'fake';
          setInterval(() => fs.writeFileSync(__dirname + '/tick', ''), 1).unref();
          process.chdir('..');
        });
        test('finds none', async () => {
          fs.rmSync(__dirname + '/tick', { force: true });
          for await (const chunk of process.stdin) throw new Error(chunk);
          await new Promise((resolve) => setTimeout(resolve, 20));
          expect([os.hostname(), String(URL.createObjectURL)].join()).not.toContain('fake');
          expect([process.cwd(), fs.existsSync(__dirname + '/tick')]).toEqual([__dirname, false]);
        });
        test('listens', (done) => void require('net').createServer().listen(0, '127.0.0.1', done).unref());`,
    });
    const warm = launcher.startWarm({ files: ['a.test.js'] });
    for (const title of ['litters', 'finds none', 'listens']) {
      const run = await launcher.runOn(warm, planOf([step(title)]), { limits: { total: 60_000 } });
      expect([outcomes(run), run.exit.code, warm.ended], run.output).toEqual([[title], 0, title === 'listens']);
    }
    expect(linesOf(path.join(root, 'log'))).toEqual(['up1', 'down2', 'up1', 'down2', 'up1', 'down2']);
  });

  it('ends where the teardown takes back a variable, which the set-up may not set again', async () => {
    const { launcher } = await openProject(jest, {
      ...config({ globalSetup: './up.mjs', globalTeardown: './down.js' }),
      'up.mjs': "process.env.DATABASE = 'scratch'; export default () => {};",
      'down.js': 'module.exports = () => { delete process.env.DATABASE; };',
      'a.test.js': "test('redirected', () => expect(process.env.DATABASE).toBe('scratch'));",
    });
    const warm = launcher.startWarm({ files: ['a.test.js'] });
    const run = await launcher.runOn(warm, planOf([step('redirected')]), { limits: { total: 60_000 } });
    expect([outcomes(run), warm.ended], run.output).toEqual([['redirected'], true]);
  });

  const LEAK = {
    ...config({ setupFiles: ['./count.js'] }),
    'count.js': "require('fs').appendFileSync(process.env.OUTSIDE + '/pids', process.pid + '\\n');",
    'a.test.js': `let tax = 0;
      test('polluter', () => { tax = 1; });
      test('victim', () => expect(tax).toBe(0));`,
  };

  it('serves all of an explained diagnosis but the first run and the printed command', async () => {
    const root = createProject({ 'package.json': '{ "scripts": { "test": "jest" } }', ...LEAK });
    const { stories, finding } = await reportOf(root, []);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(finding.leaks).toMatchObject([{ proven: true, writtenAt: { line: 2 } }]);
    expect(new Set(linesOf(beside(root, 'pids'))).size).toBe(3);
  });

  it('gives way to a new process where its wrapper holds a port', async () => {
    const root = createProject({
      'package.json': '{}',
      ...LEAK,
      'serve.js': `const fs = require('fs'), file = process.env.OUTSIDE + '/port';
        const server = require('net').createServer();
        server.listen(fs.existsSync(file) ? Number(fs.readFileSync(file)) : 0, '127.0.0.1', () => {
          fs.writeFileSync(file, String(server.address().port));
          process.exit(require('child_process').spawnSync('node', [require.resolve('jest/bin/jest'), ...process.argv.slice(2)], { stdio: 'inherit' }).status);
        });`,
    });
    const { stories } = await reportOf(root, ['--no-explain', '--runner', 'jest', '--cmd', 'node serve.js']);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(new Set(linesOf(beside(root, 'pids'))).size).toBeLessThanOrEqual(4);
  });
});
