import type { ChangesRules, TestId } from '../../../../src/protocol/job.cjs';
import { costOf, elapsed } from '../elapsed.cjs';
import { type Root, TURN } from '../graph/facet.cjs';
import { Glance } from '../graph/glance.cjs';
import { environment } from '../kinds/environment.cjs';
import { facetOf } from '../kinds/kind.cjs';
import type { Moment } from '../moment.cjs';
import { builtinOwners, CLOCK_LABEL, isBookkeeping, isClockMember, isRunnerGlobal } from '../shared-objects.cjs';
import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import { isObject } from '../values/members.cjs';
import { Loads } from './loads.cjs';
import type { Send, Task } from './task.cjs';

const SLOW_LISTING_MS = 2;
/** From Node 22, reading one of these loads a whole HTTP client or the web streams, which takes some 70 ms. */
const LAZILY_LOADED =
  /^(FormData|Headers|Request|Response|WebSocket|EventSource|(Message|Close|Error)Event)$|^[A-Z]\w*(Stream|Queuing)/;

/** A part of the state, with an allowance of its own: the environment need not wait for the slower modules. */
interface Tracker {
  glance: Glance;
  /** In milliseconds. */
  credit: number;
  /** The tests since the last check. */
  tests: TestId[];
}

function rootOf(text: string, value: object, settings: Partial<Root>, home?: string): Root {
  return { key: text, value, name: { text, home, kind: '', distance: 0 }, turn: TURN.own, ...settings };
}

/** The environment, the globals and the built-ins. What they hold at first is the platform's, and is not entered. */
function sharedParts(runtime: TestRuntime, levelsOfNew: number): Root[][] {
  return [
    [rootOf('', {}, { facets: [facetOf(environment(runtime))] })],
    [rootOf('globalThis', runtime.global, { skips: isRunnerGlobal, unread: LAZILY_LOADED, levels: 0, levelsOfNew })],
    Array.from(builtinOwners(runtime, false), ([label, owner]) =>
      rootOf(label, owner, { skips: (key, value) => isBookkeeping(String(key), value), levels: 0 }),
    ),
  ];
}

/**
 * Sends what each test left changed. State that is slow to check is checked less often, and a change in it is
 * attributed to all the tests since the last check.
 */
export class Changes implements Task {
  private readonly exports: Glance;
  private readonly labels = new WeakMap<TestId, string[]>();
  private readonly loads: Loads;
  private readonly headStartMs: number;
  private trackers: Tracker[] | undefined;
  private group = '';
  private nextListingAt = 0;
  private clock = 0;

  constructor(
    private readonly rules: ChangesRules,
    private readonly runtime: TestRuntime,
    private readonly send: Send,
  ) {
    this.headStartMs = 1000 * rules.headStartSeconds;
    this.exports = new Glance(rules);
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
    for (const tracker of this.trackers ?? []) if (tracker.credit > -this.headStartMs) this.check(tracker);
    this.watchNewModules();
    this.trackers ??= [
      ...sharedParts(this.runtime, this.rules.walk.levels).map((roots) => new Glance(this.rules).extend(roots)),
      this.exports,
    ].map((glance) => ({ glance, credit: this.headStartMs, tests: [] }));
    this.clock = elapsed();
  }

  private afterTest(test: TestId): void {
    const { trackers = [] } = this;
    // The fast trackers get their credit back first, and the slow ones share the time that is left.
    let time = 1000 * this.rules.secondsForEachTest + this.rules.shareOfTime * (elapsed() - this.clock);
    [...trackers]
      .sort((left, right) => right.credit - left.credit)
      .forEach((tracker, position) => {
        const grant = Math.min(this.headStartMs - tracker.credit, time / (trackers.length - position));
        tracker.credit += grant;
        time -= grant;
        tracker.tests.push(test);
        if (tracker.credit > 0) this.check(tracker);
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
    this.exports.extend(
      modules.flatMap(({ name, exports, own }) =>
        isObject(exports) ? rootOf('', exports, own ? {} : { levels: 1 }, name) : [],
      ),
    );
  }

  private check(tracker: Tracker): void {
    const changed: string[] = [];
    tracker.credit -= costOf(() => {
      for (const label of tracker.glance.changes()) changed.push(isClockMember(label) ? CLOCK_LABEL : label);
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
