import { crashOf, type Failure, failureKey, failuresAndCrashOf, failuresOf } from '../../model/failure.js';
import { type Finding, type HuntProgress, isOrderDependent, type Results } from '../../model/finding.js';
import { type Execution, passesOf, type RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { Stopped } from '../../model/stopped.js';
import { type Suspect, testSuspect } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import type { JobRequest } from '../../probe/launcher.js';
import { shownPath } from '../../project/open-project.js';
import { testKey } from '../../protocol/test-key.cjs';
import { diagnose } from '../diagnose.js';
import { notesOnNeverRan } from '../findings/never-ran.js';
import { type FailingRun, failingRunOf, orderKey } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { doesNotLoad, requireNotOurFault, runSuite } from '../reproduce/run-suite.js';
import { AroundChanges } from './around-changes.js';
import { Coverage } from './coverage.js';
import { FollowUps } from './follow-ups.js';
import { fixedOrders, type HuntScope, huntOrders, keyOf, WHOLE_ORDERS } from './orders.js';
import { seemingBroken } from './postponed.js';
import { OrderRunner, ranAnyTest } from './run-order.js';
import { Sightings } from './sightings.js';

export interface HuntSettings {
  seed?: number;
  shard: { index: number; count: number };
  /** How many orders with new neighbours follow the fixed ones. */
  shuffles: number;
  changed?: Set<string>;
}

const homeOf = (suspect: Suspect): string =>
  `${(suspect.kind !== 'load' && suspect.test.project) || ''} ${suspect.file}`;

/** The tests to reorder, in an order that is the same on every machine. */
function scopeOf({ history }: FailingRun, changed: Set<string> | undefined): HuntScope {
  const { run, sharesMemory } = history;
  const executed = new Set(history.tests());
  // After a crash the rest of the suite never started; otherwise what did not run was filtered out.
  const crashed = run.tests.some(({ status }) => status === 'unfinished');
  const tests = history
    .runnable()
    .filter((test) => crashed || executed.has(test))
    .sort((left, right) => (homeOf(left) === homeOf(right) ? 0 : homeOf(left) < homeOf(right) ? -1 : 1));
  const reachable = changed && !sharesMemory ? tests.filter(({ file }) => changed.has(file)) : tests;
  return { tests: reachable, sharesMemory, focus: changed };
}

/** Runs orders, and diagnoses each test the first time that it fails. */
export async function hunt(tools: Tools, settings: HuntSettings, results: Results): Promise<void> {
  const sightings = new Sightings(tools.open);
  try {
    await runOrders(tools, settings, results, sightings);
  } catch (error) {
    if (error instanceof Stopped) results.findings = [...results.findings, ...sightings.waiting()];
    throw error;
  } finally {
    results.findings = sightings.withOtherOrders(results.findings);
  }
}

async function runOrders(
  tools: Tools,
  { seed, shard, shuffles, changed }: HuntSettings,
  results: Results,
  sightings: Sightings,
): Promise<void> {
  const summary: HuntProgress = {
    tests: 0,
    orders: 0,
    planned: 1,
    pairs: 0,
    shards: [shard.index],
    of: shard.count,
    suite: '',
  };
  results.hunt = summary;
  tools.progress.show({ type: 'phase', code: 'default-order' });
  const request: JobRequest = { mode: 'suite', files: tools.open.project.files, steps: [], seed };
  let number = 0;
  const onTests = (tests: Execution[]): void => sightings.addTests(tests, number);
  const first = await runSuite(tools, request, { onCutShort: onTests });
  const [unloadable] = first.tests.length === 0 ? failuresOf(first) : [];
  if (unloadable) await requireNotOurFault(tools, unloadable.file, unloadable.message);
  if (unloadable) throw doesNotLoad(tools.open, unloadable.file, unloadable.message);
  const base = failingRunOf(tools, new RunHistory(first), seed ?? first.seed);
  results.seed = base.seed;
  results.notes.push(...notesOnNeverRan(tools.open, first, request).filter(({ code }) => code === 'in-browser'));
  const scope = scopeOf(base, changed);
  const isMine = (number: number): boolean => number % shard.count === shard.index - 1;
  const fixedCount = fixedOrders(scope).length;
  const total = 1 + fixedCount + (Number.isFinite(shuffles) ? shuffles : 0);
  const files = [...new Set(scope.tests.map(({ file }) => file))];
  Object.assign(summary, {
    tests: scope.tests.length,
    changed: changed && files.filter((file) => changed.has(file)).map((file) => shownPath(tools.open, file)),
    planned: Array.from({ length: total }, (_, number) => number).filter(isMine).length,
    suite: digest([files, scope.tests.length, [...(changed ?? [])].filter((file) => files.includes(file)).sort()]),
  });
  if (changed && !files.some((file) => changed.has(file))) {
    summary.planned = 0;
    results.notes.push({ code: 'no-test-file-changed' });
    return;
  }

  const reachableSets = scope.sharesMemory
    ? [scope.tests]
    : files.map((file) => scope.tests.filter((test) => test.file === file));
  const coverage = new Coverage(reachableSets.map((tests) => tests.map(keyOf)));
  const settled = new Set<string>();
  const around = changed && new AroundChanges(tools, changed);
  const isNew = (failure: Failure): boolean => !settled.has(failureKey(failure));
  const orderRunner = new OrderRunner(base, onTests);
  const passedIn = new Map<string, Set<string>>();
  // Only the default order is inspected, and what a test changed there is the best guess for the others.
  const changesOf = new Map(first.tests.map((each) => [testKey(each.test), each.changed]));
  const asFailingRun = (run: RunRecord): FailingRun => {
    const tests = run.tests.map((each) => ({ ...each, changed: changesOf.get(testKey(each.test)) }));
    const history = new RunHistory({ ...run, tests, declared: first.declared }, base.history);
    return { ...failingRunOf(tools, history, base.seed, base), passedIn };
  };
  let empty = 0;
  const inOrder = (run: RunRecord, order: number): FailingRun => ({
    ...asFailingRun(run),
    suiteRequest: order === 0 ? request : undefined,
  });
  const postponed: Failure[] = [];
  const examine = async (run: RunRecord, order: number): Promise<void> => {
    coverage.add(run.tests.map(({ test }) => testKey(test)));
    if (ranAnyTest(run)) summary.orders += 1;
    else if (++empty === 1) results.notes.push({ code: 'order-ran-no-test' });
    Object.assign(summary, { pairs: coverage.share, planned: Math.max(summary.planned, summary.orders + empty) });
    const all = order === 0 ? failuresAndCrashOf(run) : failuresOf(run).concat(crashOf(run, false) ?? []);
    if (all.length > 0) sightings.add(all, order, inOrder(run, order));
    const failures = all.filter((failure) => isNew(failure) || around?.isWatched(failure));
    for (const failure of failures) settled.add(failureKey(failure));
    if (order === 0 && !around)
      postponed.push(...(await seemingBroken(failures, scope.tests, orderRunner, tools.progress)));
    await report(
      run,
      order,
      failures.filter((failure) => !postponed.includes(failure)),
    );
  };
  const report = async (run: RunRecord, order: number, failures: Failure[]): Promise<void> => {
    if (failures.length === 0) return;
    const { diagnosed, stopped } = await diagnose(tools, inOrder(run, order), failures, around);
    sightings.settle(failures);
    const findings = diagnosed.map(({ finding }) => ({ ...finding, order }));
    // A new polluter takes the place of an old one in its victim's finding.
    const replaced = new Set(around && findings.filter(isOrderDependent).map(({ victim }) => JSON.stringify(victim)));
    const kept = results.findings.filter(({ victim }) => !replaced.has(JSON.stringify(victim)));
    results.findings = [...kept, ...findings].sort((left, right) => (left.order ?? 0) - (right.order ?? 0));
    if (stopped) throw stopped;
    if (around) return;
    followUps.note(diagnosed);
    for (const { failure, finding } of diagnosed)
      if (order > 0 && finding.verdict === 'polluted' && finding.failureAlone) await preferBrittle(failure, finding);
  };
  /** A test that fails alone, yet passed in the default order, lacks its setup. Its polluter only changes how it fails. */
  const preferBrittle = async (failure: Failure, { victim }: Finding): Promise<void> => {
    if (failure.kind !== 'test') return;
    const alone = await orderRunner.plainly([testSuspect(failure.test)]);
    const own = failuresOf(alone).filter((each) => failureKey(each) === failureKey(failure));
    const { diagnosed, stopped } = await diagnose(tools, asFailingRun(alone), own);
    if (stopped) throw stopped;
    const brittle = diagnosed.find(({ finding }) => finding.verdict === 'brittle')?.finding;
    if (brittle)
      results.findings = results.findings.map((old) =>
        old.victim === victim ? { ...brittle, order: old.order } : old,
      );
  };
  let followUpCount = 0;
  const followUps = new FollowUps({
    tests: scope.tests,
    repeats: tools.open.adapter.traits.repeats && scope.sharesMemory,
    settled,
    sample(tests) {
      tools.progress.show({ type: 'phase', code: 'polluter-before-each' });
      return orderRunner.sample(tests);
    },
    examine: async (tests) => examine(await orderRunner.plainly(tests), total + followUpCount++),
  });

  if (isMine(0)) await examine(first, 0);
  const inScope = new Set(scope.tests);
  const defaultOrder = base.history.tests().filter((test) => inScope.has(test));
  const done = new Set(isMine(0) ? [orderKey(defaultOrder)] : []);
  if (new Set(first.tests.map(({ lane }) => lane)).size === 1) passedIn.set(orderKey(defaultOrder), passesOf(first));
  for (const { tests, ...order } of huntOrders(scope, shuffles)) {
    if (number === WHOLE_ORDERS) await report(first, 0, postponed.splice(0));
    if (!isMine(++number)) continue;
    const key = orderKey(tests);
    if (done.has(key)) {
      summary.planned -= 1;
      continue;
    }
    done.add(key);
    tools.progress.show({ type: 'phase', code: 'hunt-order', order });
    const run = await orderRunner.run(tests, isNew);
    if (number <= WHOLE_ORDERS) passedIn.set(key, passesOf(run));
    await examine(run, number);
    if (number >= fixedCount) await followUps.run();
  }
  await report(first, 0, postponed.splice(0));
  await followUps.run();
  summary.planned = summary.orders + empty;
}
