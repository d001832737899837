// Loaded through NODE_OPTIONS into every Node process under `mtbisect record`. It waits for any of the runners.
import { isMainThread } from 'node:worker_threads';
import { JOB_VARIABLE } from '../../../src/protocol/job-variable.cjs';
import { syntaxOf } from '../../../src/protocol/option-table.cjs';
import { addTo, FOLDER_FLAG } from '../../../src/protocol/recording-setup.cjs';
import { claim } from '../core/claim.cjs';
import type { RunnerEntry } from '../core/preload.cjs';
import { realScript } from '../core/real-script.cjs';
import { Recorder } from '../core/recorder.cjs';
import { readJob } from '../core/session.cjs';
import { stayInChildren } from './children.cjs';

/** These runners are known by their executables, and the others by the modules that they load. */
const WITH_ENTRY = ['mocha', 'vitest'] as const;
const RUNS_NO_TEST = ['bench', 'init', 'list'];
const PRELOADS = ['jest/preload', 'jasmine/preload', 'vitest/angular-preload'];

function enterNodeTest(recorder: Recorder, isParent: boolean): void {
  const args = [...process.execArgv.filter((word) => word !== '--test'), ...process.argv.slice(1)];
  const { node } = process.versions;
  // The children of a script that calls `run()` have no job yet.
  const hasJob = isParent
    ? recorder.begin('node', node, args)
    : process.env[JOB_VARIABLE] || recorder.begin('node', node, undefined, process.ppid);
  if (!isParent || args.some((word) => /^--.*test-isolation=none$/.test(word))) recorder.withdraw();
  if (hasJob) require('../runners/node/preload.cjs');
}

function awaitRunner(recorder: Recorder): void {
  const [, script, ...args] = process.argv;
  // A task runner may have dropped the variables for Ruby and Bun.
  addTo(process.env, recorder.additions);
  const isParent = process.execArgv.includes('--test');
  if (isParent || (process.env.NODE_TEST_CONTEXT && script)) {
    enterNodeTest(recorder, isParent);
    return;
  }
  const executable = script ? realScript(script) : '';
  for (const runner of WITH_ENTRY) {
    const entry = require(`../runners/${runner}/entry.cjs`) as RunnerEntry;
    if (!entry.executable.test(executable)) continue;
    if (!RUNS_NO_TEST.includes(args[0] ?? '') && claim(__filename, runner, executable, args))
      process.argv = [...process.argv.slice(0, 2), ...entry.enter(args, readJob(), executable, syntaxOf([]))];
    return;
  }
  for (const preload of PRELOADS) require(`../runners/${preload}.cjs`);
  stayInChildren(recorder.additions.NODE_OPTIONS?.text ?? '');
}

try {
  const flag = process.env.NODE_OPTIONS?.split(' ').findLast((word) => word.startsWith(FOLDER_FLAG));
  if (flag && isMainThread && !process.versions.bun) {
    Recorder.current = new Recorder(decodeURIComponent(flag.slice(FOLDER_FLAG.length)));
    awaitRunner(Recorder.current);
  }
} catch (error) {
  Recorder.current?.giveUp(error);
}
