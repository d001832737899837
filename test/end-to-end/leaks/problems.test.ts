import { describe, expect, it, onTestFinished } from 'vitest';
import { type JobRequest, Launcher } from '../../../src/probe/launcher.js';
import type { AgentEvent } from '../../../src/protocol/events.cjs';
import type { Step } from '../../../src/protocol/job.cjs';
import { jasmine } from '../../../src/runners/jasmine/index.js';
import { minitest } from '../../../src/runners/minitest/index.js';
import { rspec } from '../../../src/runners/rspec/index.js';
import type { Runner } from '../../../src/runners/runner.js';
import { Workspace } from '../../../src/system/workspace.js';
import { planOf } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';
import { statusesOf } from '../../support/ruby.js';

/** A project, and the problems that its runs have sent so far. */
async function openWatched(runner: Runner, files: Record<string, string>) {
  const root = createProject(files);
  const adapter = await runner.open({ root, files: [], args: [], loadPath: [] });
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const launcher = new Launcher({ adapter, root, workspace });
  const problems: { during: string; message: string }[] = [];
  const onEvent = (event: AgentEvent) => {
    if (event.type === 'problem') problems.push({ during: event.during, message: event.message });
  };
  const options = { onEvent, limits: { total: 60_000 } };
  const look = (steps: [Step, Step]) =>
    launcher.run(
      { ...planOf(steps), inspect: { task: 'look', undo: false, stretch: { kind: 'test', test: steps[0] } } },
      options,
    );
  const runWarm = async (request: JobRequest) => {
    const warm = launcher.startWarm({ files: request.files });
    onTestFinished(async () => void (await warm.end()));
    return launcher.runOn(warm, request, options);
  };
  return { launcher, problems, look, runWarm };
}

it('sends an error of the inspection once, without its message, and fails no test', async () => {
  const file = 'spec/shop.spec.js';
  const { problems, look } = await openWatched(jasmine, {
    'package.json': '{}',
    [file]: `const broken = () => Object.assign(() => {}, {
        _isMockFunction: true,
        mock: { calls: [] },
        getMockImplementation() { throw new RangeError('hunter2'); },
      });
      globalThis.mocks = { one: broken(), two: broken() };
      it('polluter', () => { process.env.TAX = '5'; });
      it('victim', () => {});`,
  });
  const run = await look([
    { file, name: ['polluter'] },
    { file, name: ['victim'] },
  ]);

  expect(problems).toEqual(
    ['mock', 'answers'].map((facet) => ({ during: `reading state (${facet})`, message: 'RangeError' })),
  );
  expect(statusesOf(run), run.output).toEqual(['passed', 'passed']);
  expect(run.inspected.changes.map(({ label }) => label)).toEqual(['process.env.TAX']);
});

describe('a warm process that declines', () => {
  const minitestWith = (helper: string) => ({
    'test/shop_test.rb': "require_relative 'test_helper'",
    'test/test_helper.rb': `require 'minitest/autorun'; ${helper}`,
  });
  const cases: [reason: string, runner: Runner, files: Record<string, string>][] = [
    ['starts a thread', minitest, minitestWith('Thread.new { sleep }')],
    ['did not load: ArgumentError', minitest, minitestWith('raise ArgumentError')],
    ['RSpec stopped', rspec, { 'spec/shop_spec.rb': '', '.rspec': '--require broken', 'spec/broken.rb': 'raise' }],
  ];

  it.each(cases)('says why: %s', async (reason, runner, files) => {
    const { problems, runWarm } = await openWatched(runner, files);
    const run = await runWarm({ mode: 'plan', files: Object.keys(files).slice(0, 1), steps: [] });

    expect(problems, run.output).toEqual([
      { during: 'starting a warm process', message: expect.stringContaining(reason) },
    ]);
    expect(run.ready).toBe(false);
  });

  it.each(cases.slice(0, 1))('ends even if it is given no job: %s', async (_reason, runner, files) => {
    const { launcher } = await openWatched(runner, files);
    const warm = launcher.startWarm({ files: Object.keys(files).slice(0, 1) });

    expect(await warm.exited).toMatchObject({ code: expect.any(Number) });
  });
});
