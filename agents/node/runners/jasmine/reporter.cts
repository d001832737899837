import type { TestInfo } from '../../../../src/protocol/job.cjs';
import { lineInStack } from '../../core/call-site.cjs';
import type { Entry } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import type { Child, Failure, Result, Spec, Suite } from './internals.cjs';

interface FollowedSuite {
  suite: Suite;
  file: string;
  name: string[];
  /** How many of its failures stem from its body, and have been reported. */
  loadFailures: number;
}

const STRAY = /^(Unhandled promise rejection|Uncaught exception)/;

/** A Jasmine reporter that turns results into events. */
export class Reporter {
  private readonly suites = new Map<string, FollowedSuite>();
  private readonly unentered = new Map<string, Suite>();
  private readonly waiting = new Set<Spec>();
  private readonly running = new Map<string, TestInfo>();
  private lastFile = '';

  constructor(private readonly session: Session) {}

  followSuite(followed: FollowedSuite): void {
    this.suites.set(followed.suite.id, followed);
    this.unentered.set(followed.suite.id, followed.suite);
  }

  /** `specStarted` comes for specs that are pending or filtered out too, so a first before-each hook stands in for it. */
  followSpecs(entries: Entry<Child>[]): void {
    for (const entry of entries) {
      const { node: spec, test, hooksOnly, waitBefore } = entry;
      if (spec.children) continue;
      this.waiting.add(spec);
      if (hooksOnly) {
        spec.queueableFn.fn = () => {};
        spec.beforeAndAfterFns = () => ({ befores: [], afters: [] });
        continue;
      }
      spec.queueableFn.fn = this.session.interruptible(spec.queueableFn.fn);
      const own = spec.beforeAndAfterFns.bind(spec);
      const start = (): void => {
        this.waiting.delete(spec);
        this.running.set(spec.id, test);
        this.lastFile = test.file;
        this.session.start(test);
      };
      // Jasmine sets no time limit for a function that has no `timeout`.
      const wait = waitBefore ? [{ fn: () => this.session.wait(entry) }] : [];
      spec.beforeAndAfterFns = () => {
        const { befores, afters } = own();
        return { befores: [...wait, { fn: start }, ...befores], afters };
      };
    }
  }

  /** The hooks of the top suite are those of every file. */
  jasmineStarted(): void {
    const [first] = this.session.job.steps;
    if (first) this.session.enteringWithFile(first.file, []);
    if (this.session.stopped) this.skipTheRest();
  }

  suiteStarted({ id }: Result): void {
    const followed = this.suites.get(id);
    if (followed) this.session.enteringWithFile(followed.file, followed.name);
    this.unentered.delete(id);
  }

  specDone({ id, status, failedExpectations }: Result): void {
    const test = this.running.get(id);
    if (!test) return;
    this.running.delete(id);
    const outcome = status === 'passed' || status === 'failed' ? status : 'skipped';
    const message = failedExpectations[0]?.message ?? 'Spec has no expectations';
    this.session.end(test, outcome, message, STRAY.test(message));
    if (this.session.stopped) this.skipTheRest();
  }

  suiteDone({ id, failedExpectations }: Result): void {
    const followed = this.suites.get(id);
    const failure = followed && failedExpectations[followed.loadFailures];
    if (!failure) return;
    const { suite, file, name } = followed;
    this.reportOutsideSpecs(failure, file, [...name, suite.hadBeforeAllFailure ? 'before all' : 'after all']);
  }

  /** The failures of the top suite, which belongs to no file. Jasmine marks those of both its hooks `afterAll`. */
  jasmineDone({ failedExpectations }: Result): void {
    const files = [...new Set([...this.suites.values()].map(({ file }) => file))];
    for (const failure of failedExpectations) {
      const file = files.find((candidate) => lineInStack(failure.stack, candidate)) ?? this.lastFile;
      const hook = failure.globalErrorType === 'afterAll' && (this.lastFile ? 'after all' : 'before all');
      this.reportOutsideSpecs(failure, file, hook ? [hook] : []);
    }
  }

  private reportOutsideSpecs({ message }: Failure, file: string, hook: string[]): void {
    if (hook.length === 0 || STRAY.test(message)) this.session.error('unhandled', file, [], message);
    else this.session.error('hook', file, hook, message);
  }

  private skipTheRest(): void {
    for (const spec of this.waiting) spec.pend();
    for (const suite of this.unentered.values()) Object.assign(suite, { beforeAllFns: [], afterAllFns: [] });
  }
}
