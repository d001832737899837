import type { GroupHook } from '../../../../src/protocol/job.cjs';
import { captureCallSite } from '../../core/call-site.cjs';
import { type Collected, hookFields } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import { leavesOf, planOrder } from '../../core/tree.cjs';
import {
  type Child,
  childrenOf,
  failuresOf,
  type Loader,
  onDeclaration,
  onGroupHook,
  type SuiteView,
  topChildren,
  topSuiteOf,
} from './internals.cjs';
import { Reporter } from './reporter.cjs';
import { liftGroupHookLimits, liftSpecLimits } from './time-limits.cjs';

/** Loads spec files and readies their specs for the run, in a plain Jasmine process or in a parallel worker. */
export class Agent {
  readonly reporter: Reporter;
  private readonly fileOf = new Map<Child, string>();
  private readonly lineOf = new Map<Child, number | undefined>();
  private readonly hooksOf = new Map<Child, Omit<GroupHook, 'depth'>[]>();

  constructor(
    private readonly session: Session,
    private readonly topSuite: SuiteView,
  ) {
    this.reporter = new Reporter(session);
  }

  async load(file: string, loader: Loader, inWorker?: boolean): Promise<void> {
    onDeclaration(topChildren(this.topSuite), (child) => {
      this.fileOf.set(child, file);
      if (!child.children) this.lineOf.set(child, captureCallSite()(file));
      else
        onGroupHook(child, (kind) => {
          this.hooksOf.set(child, [...(this.hooksOf.get(child) ?? []), { kind, line: captureCallSite()(file) }]);
        });
    });
    this.session.loading(file, inWorker);
    try {
      await loader.load(file);
    } catch (thrown) {
      this.session.error('load', file, [], thrown);
      this.session.close();
      throw thrown;
    }
  }

  prepare(): void {
    const { session, reporter } = this;
    const top = topChildren(this.topSuite);
    this.followSuites(top, []);
    const entries = session.declare(this.collect(top));
    const topSuite = session.liftsTimeLimit() && topSuiteOf(this.topSuite);
    if (topSuite) liftGroupHookLimits(topSuite);
    for (const { node, test } of entries) if (!node.children && session.liftsTimeLimit(test)) liftSpecLimits(node);
    const wanted = entries.filter(({ test }) => !session.passesOver(test.file));
    if (session.job.mode === 'plan' || session.job.ownFiles) imposeOrder(top, planOrder(wanted, childrenOf));
    reporter.followSpecs(entries);
  }

  /** Specs that a helper declares belong to no file, and are left alone. */
  private collect(top: Child[]): Collected<Child>[] {
    return leavesOf(top, childrenOf).flatMap(({ node, groups }) => {
      const file = this.fileOf.get(node);
      if (!file || node.children) return [];
      const hooks = groups.flatMap((suite, at) =>
        (this.hooksOf.get(suite) ?? []).map((hook) => ({ ...hook, depth: at + 1 })),
      );
      return {
        node,
        file: this.session.relative(file),
        name: [...groups, node].map(({ description }) => String(description)),
        line: this.lineOf.get(node),
        ...hookFields(hooks),
        skipped: node.markedPending || undefined,
      };
    });
  }

  private followSuites(siblings: Child[], titles: string[]): void {
    for (const suite of siblings) {
      const file = this.fileOf.get(suite);
      if (!file || !suite.children) continue;
      const name = [...titles, String(suite.description)];
      const failures = failuresOf(suite);
      for (const { message } of failures) this.session.error('load', file, [], message);
      if (this.session.liftsTimeLimit()) liftGroupHookLimits(suite);
      this.reporter.followSuite({ suite, file, name, loadFailures: failures.length });
      this.followSuites(suite.children, name);
    }
  }
}

function imposeOrder(children: Child[], planned: (siblings: Child[]) => Child[]): void {
  children.splice(0, children.length, ...planned(children));
  for (const child of children) if (child.children) imposeOrder(child.children, planned);
}
