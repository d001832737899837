import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { tsImport } from 'tsx/esm/api';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import {
  beside,
  CHECK,
  executable,
  group,
  mochaProject,
  POLLUTE,
  parseReport,
  story,
  TAX_FILES,
} from '../../support/cli.js';
import { checkout, ciTool, copyFixture } from '../../support/project.js';

const example = (name: string) => fs.readFileSync(path.join(checkout, 'docs/examples', name), 'utf8');
const scriptsOf = (job: { steps: { run?: string }[] }) =>
  job.steps.flatMap(({ run }) => (run && run !== 'npm ci' ? run : []));

async function faultsOfWorkflow(content: string) {
  // It imports JSON in a way that Node alone refuses.
  const parser = await tsImport(path.join(ciTool('@actions/workflow-parser'), 'dist/index.js'), import.meta.url);
  const { context, value } = parser.parseWorkflow(
    { name: 'workflow.yml', content },
    new parser.NoOperationTraceWriter(),
  );
  // Conversion checks what the schema cannot: `needs`, conditions and schedules.
  if (value) await parser.convertWorkflowTemplate(context, value);
  return context.errors.getErrors().map(({ message }: Error) => message);
}

/** Runs shell steps as a CI runner does, in a project that has this build installed. */
function runSteps(root: string, scripts: string[], variables = {}) {
  const bin = path.join(root, 'node_modules/.bin');
  if (fs.lstatSync(bin).isSymbolicLink()) {
    fs.rmSync(bin);
    fs.mkdirSync(bin);
    fs.symlinkSync(executable, path.join(bin, 'mtbisect'));
    fs.symlinkSync(path.join(checkout, 'node_modules/.bin/mocha'), path.join(bin, 'mocha'));
  }
  const env = { XDG_CACHE_HOME: beside(root, 'cache'), NO_COLOR: '1', ...variables };
  return execa('bash', ['-eo', 'pipefail', '-c', scripts.join('\n')], { cwd: root, env, reject: false });
}

const triaged = (root: string) =>
  parseReport(fs.readFileSync(path.join(root, 'triage/report.json'), 'utf8')).findings.map(story);

it("this project's workflow passes GitHub's own checks, and calls .ci/run", async () => {
  const workflow = fs.readFileSync(path.join(checkout, '.github/workflows/ci.yml'), 'utf8');
  expect(await faultsOfWorkflow(workflow)).toEqual([]);
  expect(await faultsOfWorkflow(workflow.replace('runs-on', 'runs-in'))).not.toEqual([]);
  expect(scriptsOf(parse(workflow).jobs.checks)).toContain('.ci/run');
});

describe("the docs' CI jobs", () => {
  it.each(['github-triage.yml', 'github-triage-pnpm.yml', 'github-hunt.yml'])(
    "%s passes GitHub's own checks",
    async (name) => {
      expect(await faultsOfWorkflow(example(name))).toEqual([]);
      expect(await faultsOfWorkflow(example(name).replace('runs-on', 'runs-in'))).not.toEqual([]);
    },
  );

  it('on GitHub Actions, a red build ends in a summary and annotations', async () => {
    const { jobs } = parse(example('github-triage.yml'));
    const [first, second] = [copyFixture('mocha-billing'), copyFixture('mocha-billing')];
    expect((await runSteps(first, scriptsOf(jobs.test))).exitCode).toBe(1);
    fs.copyFileSync(path.join(first, 'mtbisect-recording.json'), path.join(second, 'mtbisect-recording.json'));
    const summary = beside(second, 'summary');
    const github = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: summary, GITHUB_WORKSPACE: path.dirname(second) };
    const { exitCode, stderr } = await runSteps(second, scriptsOf(jobs.triage), github);
    expect([exitCode, triaged(second)]).toEqual([0, [expect.stringMatching(/^charges the card: polluted starts/)]]);
    expect(fs.readFileSync(summary, 'utf8')).toBe(fs.readFileSync(path.join(second, 'triage/report.md'), 'utf8'));
    expect(stderr.match(/^::error file=my shop\/test\/\w+.test.js,line=\d+,/gm)).toHaveLength(4);
  });

  it.each(['gitlab-triage.yml', 'gitlab-triage-pnpm.yml'])('on GitLab, in a report: %s', async (name) => {
    const { test, triage } = parse(example(name));
    const root = mochaProject(TAX_FILES);
    expect((await runSteps(root, test.script)).exitCode).toBe(1);
    expect([(await runSteps(root, triage.script)).exitCode, triaged(root)]).toEqual([0, ['victim: polluted polluter']]);
    expect(fs.readFileSync(path.join(root, 'triage/fix.patch'), 'utf8')).toContain('delete process.env.TAX');
  });

  it('the triage stays green where only a step after the tests has failed', async () => {
    const root = mochaProject({
      'package.json': '{ "scripts": { "test": "mocha && false" } }',
      'test/a.js': group('a', { passes: '' }),
    });
    const { jobs } = parse(example('github-triage.yml'));
    expect((await runSteps(root, scriptsOf(jobs.test))).exitCode).toBe(1);
    for (const script of [scriptsOf(jobs.triage), parse(example('gitlab-triage.yml')).triage.script])
      expect([(await runSteps(root, script)).exitCode, fs.existsSync(path.join(root, 'triage'))]).toEqual([0, false]);
  });

  it('builds in the job that triages', () => {
    const build = 'npm run build --if-present';
    expect(scriptsOf(parse(example('github-triage.yml')).jobs.triage)[0]).toBe(build);
    expect(parse(example('gitlab-triage.yml')).default.before_script).toContain(build);
  });

  it('the sharded hunt closes its gate', async () => {
    const { jobs } = parse(example('github-hunt.yml'));
    const root = mochaProject({ 'test/a.js': group('a', { victim: CHECK, polluter: POLLUTE }) });
    for (const shard of jobs.hunt.strategy.matrix.shard)
      expect((await runSteps(root, scriptsOf(jobs.hunt), { SHARD: `${shard}` })).exitCode).toBe(0);
    expect(await runSteps(root, scriptsOf(jobs.gate))).toMatchObject({
      exitCode: 1,
      stdout: expect.stringContaining('a › polluter'),
    });
  });
});
