import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import type { Run } from '../../../src/model/run.js';
import type { JobRequest } from '../../../src/probe/launcher.js';
import { vitest } from '../../../src/runners/vitest/index.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';
import { toolchain } from '../../support/project.js';

/** A warm process that has served the first run. */
async function openWarm(settings: object, sources: Record<string, string>, modules?: string) {
  const config = `export default { test: ${JSON.stringify({ globals: true, ...settings })} };`;
  const { root, launcher } = await openProject(vitest, { 'vitest.config.mjs': config, ...sources }, { modules });
  const warm = launcher.startWarm({ files: [], firstRun: true });
  onTestFinished(() => warm.end());
  const run = (request: JobRequest) => launcher.runOn(warm, request, { limits: { total: 60_000 } });
  const first = await run({ mode: 'suite', files: [], steps: [], declare: true });
  const probe = (titles: string[], more: Partial<JobRequest> = {}) =>
    run({ ...planOf(titled(first, ...titles)), ...more });
  return { root, warm, first, probe };
}

const workerOf = ({ tests }: Run) => tests[0]?.lane.split('.', 2).join('.');

const LEAKS = {
  'list.cjs': 'module.exports = [];',
  'a.test.js': `import fs from 'node:fs';
    import net from 'node:net';
    const list = require('./list.cjs');
    it('victim', async () => {
      await new Promise((done) => setTimeout(done, 20));
      const seen = [globalThis.leak, process.env.LEAK, list[0], fs.statSync.mock, fs.leak, process.listeners('leak')[0]];
      expect(seen.filter(Boolean)).toEqual([]);
    });
    it('polluter', () => {
      globalThis.leak = fs.leak = list[0] = 1;
      setInterval(() => { process.env.LEAK = '1'; }, 1);
      process.on('leak', () => {});
      fs.statSync = vi.fn(fs.statSync);
    });
    it('listens', () => new Promise((done) => net.createServer().listen(0, '127.0.0.1', done).unref()));`,
  'b.test.js': "it('neighbour', () => expect(globalThis.leak ?? process.env.LEAK).toBe(undefined));",
};

it.each([
  ['4', undefined],
  ['3', toolchain('vite-6')],
])('keeps a worker of Vitest %s, and nothing that leaked into it', async (_version, modules) => {
  const { root, warm, first, probe } = await openWarm(
    { globalSetup: './setup.mjs' },
    {
      ...LEAKS,
      'setup.mjs': `import fs from 'node:fs';
        let calls = 0;
        export function setup() { process.env.TURN = fs.existsSync('log') ? fs.readFileSync('log').length : 0; }
        export function teardown() { fs.appendFileSync('log', String(++calls)); }`,
      'c.test.js': `import fs from 'node:fs';
        it('is set up', () => expect(process.env.TURN).toBe(String(fs.existsSync('log') ? fs.readFileSync('log').length : 0)));`,
      'd.test.js': `import fs from 'node:fs';
        if (!(fs.readdirSync('.') instanceof Array)) throw new Error('another realm');
        it('needs its realm', () => {});`,
    },
    modules,
  );
  expect(outcomes(first).join(), first.output).not.toContain('failed');
  const polluted = await probe(['polluter', 'victim', 'neighbour']);
  expect(outcomes(polluted), polluted.output).toEqual(['polluter', 'victim (failed)', 'neighbour']);
  const after = await probe(['victim', 'is set up']);
  expect([outcomes(after), workerOf(after)], after.output).toEqual([['victim', 'is set up'], workerOf(polluted)]);
  expect(workerOf(await probe(['victim'], { clean: true }))).not.toBe(workerOf(polluted));
  const listening = await probe(['listens', 'neighbour']);
  expect(new Set(listening.tests.map(({ lane }) => Number.parseInt(lane, 10))).size).toBe(2);
  expect(workerOf(listening)).toBe(workerOf(polluted));
  const unfit = await probe(['neighbour', 'needs its realm']);
  expect([outcomes(unfit), unfit.errors, unfit.exit.code]).toEqual([['neighbour', 'needs its realm'], [], 0]);
  warm.closeInput();
  await warm.exited;
  expect(fs.readFileSync(path.join(root, 'log'), 'utf8')).toBe('111111');
});

it('lets the files of a kept worker share what they do without isolation, in a page as the project has it', async () => {
  const { probe } = await openWarm(
    { isolate: false, pool: 'threads', environment: 'jsdom' },
    {
      'a.test.js': "it('polluter', () => { vi.stubGlobal('location', {}); document.title = 'leak'; });",
      'b.test.js': "it('victim', () => expect(document.title).toBe(''));",
    },
  );
  const [polluted, alone] = [await probe(['polluter', 'victim']), await probe(['victim'])];
  expect(outcomes(polluted), polluted.output).toEqual(['polluter', 'victim (failed)']);
  expect([outcomes(alone), workerOf(alone)]).toEqual([['victim'], workerOf(polluted)]);
});
