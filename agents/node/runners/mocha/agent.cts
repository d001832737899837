// Loaded with --require. Mocha has no extension point for order, so this wraps the methods in internals.cts.

import type { GroupHook } from '../../../../src/protocol/job.cjs';
import { captureCallSite } from '../../core/call-site.cjs';
import { type Collected, type Entry, HOOK_KINDS, hookFields } from '../../core/catalogue.cjs';
import { isCancelled, surviveLostOutput } from '../../core/interruption.cjs';
import { Session } from '../../core/session.cjs';
import { filesToLoad, setupFiles } from './files.cjs';
import {
  contextsOf,
  FOLDER_VARIABLE,
  groupsOf,
  loadFromMocha,
  type MochaClass,
  type Mocha as MochaInstance,
  type Runnable,
  type Suite,
  type Test,
} from './internals.cjs';
import { dropTests, imposeOrder, shuffleTree } from './order.cjs';
import { reportResults } from './results.cjs';
import { liftTimeLimits } from './time-limits.cjs';

const session = new Session();
const { mode, seed } = session.job;
const Mocha = loadFromMocha<MochaClass>(process.env[FOLDER_VARIABLE] ?? '', 'mocha');
surviveLostOutput(session.job);
const steps = new Map<Runnable, Entry<Test>>();
const added: { test: Test; lineIn: (file: string) => number | undefined }[] = [];

/** Chooses the files, and gives the function that reports and rethrows an error in loading them. */
function beginLoading(mocha: MochaInstance): (error: unknown) => never {
  session.send({ type: 'ready', seed });
  mocha.files = filesToLoad(mocha, session);
  const setup = setupFiles(mocha, session);
  let loading = '';
  mocha.suite.prependListener('pre-require', (_context: unknown, file: string) => {
    loading = file;
    if (!setup.includes(file)) session.loading(file, mocha.options.isWorker);
  });
  return (error) => {
    session.error('load', loading, [], error);
    session.close();
    throw error;
  };
}

const { loadFiles, loadFilesAsync, run } = Mocha.prototype;
if (loadFilesAsync) {
  Mocha.prototype.loadFilesAsync = function (...args) {
    const fail = beginLoading(this);
    return loadFilesAsync.apply(this, args).catch(fail);
  };
} else {
  Mocha.prototype.loadFiles = function (...args) {
    const fail = beginLoading(this);
    try {
      loadFiles.apply(this, args);
    } catch (error) {
      fail(error);
    }
  };
}
Mocha.prototype.run = function (done) {
  // The main process of a parallel run loads nothing: it hands the files out.
  if (this.options.parallel) {
    session.send({ type: 'ready', seed });
    this.files = filesToLoad(this, session);
  }
  // The plan says what runs, whatever the flags and the config select.
  if (mode === 'plan') this.options.grep = undefined;
  return run.call(this, (...results) => {
    done?.(...results);
    // Without --exit, Mocha waits for whatever an interrupted test has left open.
    if (!this.options.isWorker && isCancelled(session.job)) process.exit(1);
  });
};

const { addTest } = Mocha.Suite.prototype;
Mocha.Suite.prototype.addTest = function (test) {
  added.push({ test, lineIn: captureCallSite() });
  return addTest.call(this, test);
};

const GROUP_HOOKS = ['beforeAll', 'afterAll'] as const;
const hookSites = new Map<Runnable, (file: string) => number | undefined>();
for (const method of GROUP_HOOKS) {
  const add = Mocha.Suite.prototype[method];
  Mocha.Suite.prototype[method] = function (this: Suite, ...args) {
    const known = this[`_${method}`].length;
    const result = add.apply(this, args);
    for (const hook of this[`_${method}`].slice(known)) hookSites.set(hook, captureCallSite());
    return result;
  };
}

if (mode !== 'observe') {
  const { retries } = Mocha.Test.prototype;
  Mocha.Test.prototype.retries = function (...args) {
    return args.length > 0 ? retries.apply(this, args) : 0;
  };
  // It would delete the bodies of tests and hooks that a plan runs again.
  Mocha.Suite.prototype.cleanReferences = () => {};
}

if (session.liftsTimeLimit()) {
  liftTimeLimits(Mocha, (runnable) => {
    const test = runnable.type === 'hook' ? runnable.ctx?.currentTest : runnable;
    return hookSites.has(runnable) || session.liftsTimeLimit(test && steps.get(test)?.test);
  });
}

const { runSuite } = Mocha.Runner.prototype;
Mocha.Runner.prototype.runSuite = function (suite, done) {
  // The root starts only after `.only` has been applied and `--delay` has passed, so the tree is final.
  if (suite.root) {
    arrange(suite);
    reportResults(this, session, (test) => steps.get(test));
  }
  if (mode !== 'observe') suite._bail = false;
  // The root's hooks are those of every file. A suite without a title only keeps tests in order.
  const file = suite.root ? session.job.steps[0]?.file : suite.title && suite.file;
  if (file) session.enteringWithFile(file, suite.titlePath());
  return runSuite.call(this, suite, done);
};

function hooksOf(suite: Suite, file: string): GroupHook[] {
  const depth = suite.titlePath().length;
  return GROUP_HOOKS.flatMap((method) =>
    suite[`_${method}`].map((hook) => ({ kind: HOOK_KINDS[method], depth, line: hookSites.get(hook)?.(file) })),
  );
}

function collect(): Collected<Test>[] {
  return added.splice(0).map(({ test, lineIn }) => ({
    node: test,
    file: session.relative(test.file ?? ''),
    name: test.titlePath(),
    line: lineIn(test.file ?? ''),
    ...hookFields(groupsOf(test).flatMap((suite) => hooksOf(suite, test.file ?? ''))),
    skipped: test.isPending(),
  }));
}

function arrange(root: Suite): void {
  const entries = session.declare(collect(), contextsOf);
  if (mode !== 'plan') {
    for (const entry of entries) steps.set(entry.node, entry);
    if (mode === 'suite' && seed !== undefined) shuffleTree(root, seed, (file) => session.relative(file));
    if (session.job.ownFiles) dropTests(root, ({ file }) => session.passesOver(file ?? ''));
    return;
  }
  const tests = entries.map((entry) => {
    const { node, hooksOnly } = entry;
    const copy = hooksOnly || steps.has(node) ? node.clone() : node;
    // A pending test opens its suites, but runs no per-test hook.
    if (hooksOnly || node.pending) copy.pending = true;
    steps.set(copy, entry);
    return copy;
  });
  imposeOrder(root, tests);
}
