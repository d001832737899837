import { pathToFileURL } from 'node:url';
import { type CacheView, cachedOrders } from '../../core/cached-orders.cjs';
import { Session } from '../../core/session.cjs';
import { ownSequencer } from './config.cjs';
import type { ProjectConfig } from './internals.cjs';
import { type Results, resultsOfOriginal } from './saved-results.cjs';

interface TestFile {
  path: string;
  context: { config: ProjectConfig };
}

interface OwnSequencer {
  /** Of Jest's default sequencer, and of those that extend it. */
  _getCache?(file: TestFile): Results;
  sort(files: TestFile[]): TestFile[] | Promise<TestFile[]>;
  shard(files: TestFile[], options: unknown): TestFile[] | Promise<TestFile[]>;
}

/** Each file in the projects that have steps in it, by its first step. One with no step goes before the next file. */
function inPlanOrder(found: TestFile[], session: Session): TestFile[] {
  const { files, steps } = session.job;
  const ranked: { test: TestFile; rank: number }[] = [];
  let next = steps.length;
  for (const file of files.toReversed()) {
    const loadOnly = !steps.some((step) => step.file === file);
    for (const test of found.filter(({ path }) => session.relative(path) === file)) {
      const { project } = test.context.config.mtbisect;
      const rank = loadOnly ? next : steps.findIndex((step) => step.file === file && step.project === project);
      if (rank >= 0) ranked.unshift({ test, rank });
    }
    if (!loadOnly) next = steps.findIndex((step) => step.file === file);
  }
  return ranked.sort((left, right) => left.rank - right.rank).map(({ test }) => test);
}

/** Orders files as the plan has them, or else as the project's own sequencer does. */
class Sequencer {
  private readonly session = new Session();

  constructor(private readonly options: unknown) {}

  private async own(): Promise<OwnSequencer> {
    const { default: exported } = await import(pathToFileURL(ownSequencer()).href);
    return new (exported.default ?? exported)(this.options);
  }

  async shard(files: TestFile[], options: unknown): Promise<TestFile[]> {
    return (await this.own()).shard(files, options);
  }

  async sort(files: TestFile[]): Promise<TestFile[]> {
    const { session } = this;
    if (session.job.mode === 'plan') return inPlanOrder(files, session);
    const own = await this.own();
    const { original } = session.job;
    const config = files[0]?.context.config;
    if (original && own._getCache && config?.cache) {
      const saved = resultsOfOriginal(config.cacheDirectory, original);
      own._getCache = () => saved;
    }
    const caches = new Set(files.map((file) => own._getCache?.(file)));
    await this.reportCache(files, Object.assign({}, ...caches));
    const wanted = files.filter(({ path }) => !session.passesOver(path));
    return session.inFileOrder(await own.sort(wanted), ({ path }) => path);
  }

  private async reportCache(files: TestFile[], saved: Results): Promise<void> {
    const { session } = this;
    const entries = Object.entries(saved);
    if (entries.length === 0) return;
    const timings: Results = Object.fromEntries(entries.map(([file, [, duration]]) => [file, [1, duration]]));
    const sort = async (view: CacheView): Promise<string[]> => {
      const own = Object.assign(await this.own(), { _getCache: () => ({ all: saved, timings, nothing: {} })[view] });
      // A sequencer sorts in place, and notes each duration on its file.
      return (await own.sort(files.map((file) => ({ ...file })))).map(({ path }) => session.relative(path));
    };
    const failed = entries.filter(([, [passed]]) => !passed).map(([file]) => session.relative(file));
    session.send({ type: 'cache', cache: await cachedOrders(failed, sort) });
  }

  /** Jest runs failed and slow files first, so saved results would change the order of the user's next run. */
  cacheResults(): void {}
}

export = Sequencer;
