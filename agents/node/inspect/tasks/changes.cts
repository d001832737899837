import type { ChangesRules, TestId } from '../../../../src/protocol/job.cjs';
import { costOf, elapsed } from '../elapsed.cjs';
import { Fingerprint } from '../fingerprint.cjs';
import type { Moment } from '../moment.cjs';
import { builtinOwners, CLOCK_LABEL, isBookkeeping, isClockMember, RUNNER_GLOBAL } from '../shared-objects.cjs';
import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import { Loads } from './loads.cjs';
import type { Send, Task } from './task.cjs';

const SLOW_LISTING_MS = 2;
/** From Node 22, reading one of these loads a whole HTTP client or the web streams, which takes some 70 ms. */
const LAZILY_LOADED =
  /^(FormData|Headers|Request|Response|WebSocket|EventSource|(Message|Close|Error)Event)$|^[A-Z]\w*(Stream|Queuing)/;

interface Tracker {
  /** The labels of what has changed since the last call. */
  look(): string[];
  credit: number;
  /** The tests since the last look. */
  tests: TestId[];
}

function environmentChanges(runtime: TestRuntime): () => string[] {
  let before = { ...runtime.environment };
  return () => {
    const [was, now] = [before, { ...runtime.environment }];
    before = now;
    const changed = Object.keys({ ...was, ...now }).filter((name) => was[name] !== now[name]);
    return changed.map((name) => `process.env.${name}`);
  };
}

function globalChanges({ global }: TestRuntime, levels: number): () => string[] {
  const fingerprint = new Fingerprint((key) => RUNNER_GLOBAL.test(key));
  fingerprint.add(global, { label: 'globalThis', depth: 0, depthOfNew: levels, unread: LAZILY_LOADED });
  return () => fingerprint.changes();
}

function builtinChanges(runtime: TestRuntime): () => string[] {
  const fingerprint = new Fingerprint(isBookkeeping);
  for (const [label, owner] of builtinOwners(runtime, false)) fingerprint.add(owner, { label, depth: 0 });
  return () => fingerprint.changes();
}

/**
 * Sends what each test left changed. State that is slow to check is checked less often, and a change in it is
 * attributed to all the tests since the last check.
 */
export class Changes implements Task {
  private readonly exports = new Fingerprint((key) => key === '_events');
  private readonly labels = new WeakMap<TestId, string[]>();
  private readonly loads: Loads;
  private trackers: Tracker[] | undefined;
  private group = '';
  private nextListingAt = 0;
  private clock = 0;

  constructor(
    private readonly rules: ChangesRules,
    private readonly runtime: TestRuntime,
    private readonly send: Send,
  ) {
    this.loads = new Loads(runtime, send);
  }

  reach(moment: Moment): void {
    this.loads.end();
    if (moment.at === 'load') this.loads.begin();
    if (moment.at === 'start') this.beforeTest(moment.test);
    if (moment.at === 'end') this.afterTest(moment.test);
  }

  private beforeTest({ file, name }: TestId): void {
    const group = [file, ...name.slice(0, -1)].join('\n');
    if (group === this.group) return;
    this.group = group;
    // Between groups, files load and hooks run, and their changes must not be attributed to the next test.
    for (const tracker of this.trackers ?? [])
      if (tracker.credit > -1000 * this.rules.headStartSeconds) this.look(tracker);
    this.watchNewModules();
    this.trackers ??= [
      environmentChanges(this.runtime),
      globalChanges(this.runtime, this.rules.walk.levels),
      builtinChanges(this.runtime),
      () => this.exports.changes(),
    ].map((look) => ({ look, credit: 1000 * this.rules.headStartSeconds, tests: [] }));
    this.clock = elapsed();
  }

  private afterTest(test: TestId): void {
    const { trackers = [] } = this;
    // The fast trackers get their credit back first, and the slow ones share the time that is left.
    let time = 1000 * this.rules.secondsForEachTest + this.rules.shareOfTime * (elapsed() - this.clock);
    [...trackers]
      .sort((left, right) => right.credit - left.credit)
      .forEach((tracker, position) => {
        const grant = Math.min(
          1000 * this.rules.headStartSeconds - tracker.credit,
          time / (trackers.length - position),
        );
        tracker.credit += grant;
        time -= grant;
        tracker.tests.push(test);
        if (tracker.credit > 0) this.look(tracker);
      });
    this.clock = elapsed();
  }

  private watchNewModules(): void {
    if (elapsed() < this.nextListingAt) return;
    let modules: NamedModule[] = [];
    const cost = costOf(() => {
      modules = this.runtime.modules();
    });
    if (cost > SLOW_LISTING_MS && this.trackers) this.nextListingAt = elapsed() + cost / this.rules.shareOfTime;
    this.loads.checkOrigin(modules.flatMap(({ file, own }) => (own ? file : [])));
    for (const { name, exports, own } of modules) {
      this.exports.add(exports, { label: '', file: name, depth: own ? this.rules.walk.levels : 1 });
    }
  }

  private look(tracker: Tracker): void {
    const changed: string[] = [];
    tracker.credit -= costOf(() => {
      for (const label of tracker.look()) changed.push(isClockMember(label) ? CLOCK_LABEL : label);
    });
    const tests = tracker.tests.splice(0);
    if (changed.length === 0 || tests.length > this.rules.mostTestsForOneChange) return;
    // Each event replaces the one before it for the same test.
    for (const test of tests) {
      const states = [...new Set([...(this.labels.get(test) ?? []), ...changed])].slice(0, this.rules.mostLabels);
      this.labels.set(test, states);
      this.send({ type: 'changed', test, states });
    }
  }
}
