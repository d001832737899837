import fs from 'node:fs';
import path from 'node:path';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import {
  beside,
  CHECK,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  parseReport,
  reportOf,
  start,
  TAX_FILES,
} from '../../support/cli.js';

const ARGS = ['--no-explain'];
const polling = { timeout: 60_000, interval: 20 };
const log = (name: string, text: string) =>
  `require('fs').appendFileSync(process.env.OUTSIDE + '/${name}', ${text} + '\\n');`;
const lines = (root: string, name: string) =>
  fs.existsSync(beside(root, name)) ? fs.readFileSync(beside(root, name), 'utf8').split('\n').slice(0, -1) : [];
const journals = (root: string) =>
  fs
    .readdirSync(beside(root, 'cache/mtbisect/journals'))
    .filter((name) => !name.startsWith('.'))
    .map((name) => beside(root, `cache/mtbisect/journals/${name}`));

function isRunning(pid: string) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Each probe logs its own process, and that of a daemon which leaves the process group. */
const DAEMON = "require('child_process').spawn('sleep', ['600'], { detached: true, stdio: 'ignore' }).pid";
const victim = (more = '') => `${log('probes', 'process.pid')} ${log('daemons', DAEMON)} ${more} ${CHECK}`;
const project = (more = '') =>
  mochaProject({ ...TAX_FILES, 'test/b.test.js': group('b', { one: '', two: '', victim: victim(more) }) });
const survivors = (root: string) => [...lines(root, 'probes'), ...lines(root, 'daemons')].filter(isRunning);
const STALL_AT_FIFTH =
  "if (require('fs').readFileSync(process.env.OUTSIDE + '/probes', 'utf8').split('\\n').length === 6) for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);";

describe('stopping', () => {
  it.each(['SIGINT', 'SIGTERM'] as const)(
    'on %s prints the smallest reproduction so far, and leaves no process',
    async (signal) => {
      const root = project(STALL_AT_FIFTH);
      const running = start(root, ['--json', ...ARGS]);
      await expect.poll(() => lines(root, 'daemons').length, polling).toBe(5);
      running.kill(signal);
      const { exitCode, stdout } = await running;
      const { stopped, findings } = parseReport(String(stdout));
      expect([exitCode, stopped]).toEqual([130, 'interrupted']);
      expect(findings).toMatchObject([
        { verdict: 'inconclusive', culprits: [], smallest: { command: expect.stringContaining('a > polluter') } },
      ]);
      await expect.poll(() => survivors(root), polling).toEqual([]);
    },
  );

  it('ends when the budget is spent', async () => {
    const root = project(STALL_AT_FIFTH);
    const { exitCode, report } = await reportOf(root, [...ARGS, '--budget', '3s']);
    expect([exitCode, report.stopped]).toEqual([1, 'budget']);
    await expect.poll(() => survivors(root), polling).toEqual([]);
  });
});

describe('the journal', () => {
  it('resumes after kills at random moments, and repeats only the probes in flight', async () => {
    const undisturbed = project();
    const expected = await reportOf(undisturbed, ARGS);
    const root = project();
    const random = seedrandom.alea('kills');
    const kills = 5;
    for (let kill = 0; kill < kills; kill += 1) {
      const before = lines(root, 'probes').length;
      const running = start(root, ARGS);
      await expect.poll(() => lines(root, 'probes').length, polling).toBeGreaterThan(before);
      await new Promise((done) => setTimeout(done, random() * 250));
      running.kill('SIGKILL');
      await running;
      await expect.poll(() => survivors(root), polling).toEqual([]);
      if (kill === 2) fs.appendFileSync(path.join(journals(root)[0] ?? '', 'journal.jsonl'), '{"key":"torn');
    }
    const resumed = await reportOf(root, ARGS);
    expect(resumed.stderr).toContain('from the journal');
    expect(resumed.report.findings).toEqual(expected.report.findings);
    expect(lines(root, 'probes').length).toBeLessThanOrEqual(resumed.report.cost.probes + kills);
  });

  it('is private to each of two runs, holds no environment, and gives way to any change', async () => {
    const root = mochaProject({
      'test/a.js': group('a', {
        polluter: POLLUTE,
        victim: "if (process.env.TAX) throw new Error('as ' + process.env.API_TOKEN);",
      }),
    });
    const env = { API_TOKEN: 'hunter2-hunter2', HARMLESS: 'canary-value' };
    const both = await Promise.all([reportOf(root, [], { env }), reportOf(root, [], { env })]);
    expect(both.map(({ stories }) => stories)).toEqual([['victim: polluted polluter'], ['victim: polluted polluter']]);
    const stored = journals(root).map((folder) => fs.readFileSync(path.join(folder, 'journal.jsonl'), 'utf8'));
    expect(stored).toEqual([expect.stringMatching(/^\{"version":2\}\n/)]);
    expect([...stored, both[0].stdout].join()).not.toMatch(/hunter2|canary/);

    const resumes = async (args: string[], more = {}) =>
      (await mtbisect(root, ['--budget', '1ms', ...args], { env: { ...env, ...more } })).stderr.includes('Resuming');
    expect([await resumes([]), await resumes(['--seed', '1']), await resumes([], { TZ: 'Asia/Tokyo' })]).toEqual([
      true,
      false,
      false,
    ]);
    expect([await resumes(['--fresh']), await resumes([])]).toEqual([false, true]);
    fs.appendFileSync(path.join(root, 'test/a.js'), '\n');
    expect(await resumes([])).toBe(false);

    const [old = ''] = journals(root);
    fs.utimesSync(path.join(old, 'journal.jsonl'), 0, 0);
    await resumes(['--seed', '2']);
    expect(journals(root)).not.toContain(old);
  });
});

describe('limits of the machine', () => {
  it('does not keep what a test prints', async () => {
    const flood = `const chunk = Buffer.alloc(1 << 20, 'x');
      for (let turn = 0; turn < 1000; turn++) await new Promise((done) => process.stdout.write(chunk, done));
      ${log('peak', "/VmHWM:\\s*(\\d+)/.exec(require('fs').readFileSync('/proc/' + process.ppid + '/status', 'utf8'))[1]")}`;
    const root = mochaProject({ 'test/a.js': group('a', { flood }), '.mocharc.json': '{ "timeout": 0 }' });
    expect((await reportOf(root, [])).report.suite).toEqual({ tests: 1, failed: 0 });
    expect(Number(lines(root, 'peak')[0]) / 1024).toBeLessThan(250);
  });

  it('says so when the disk is full', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { fine: '' }) });
    fs.symlinkSync('/dev/full', path.join(root, 'report.json'));
    const { exitCode, stdout, stderr } = await mtbisect(root, ['-o', 'report.json']);
    expect([exitCode, stdout]).toEqual([2, expect.stringContaining('Not reproduced')]);
    expect(stderr).toMatch(/is full[\s\S]*Free some space/);
  });
});
