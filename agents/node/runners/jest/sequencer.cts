import { pathToFileURL } from 'node:url';
import { Session } from '../../core/session.cjs';
import { ownSequencer } from './config.cjs';
import type { ProjectConfig } from './internals.cjs';

interface TestFile {
  path: string;
  context: { config: ProjectConfig };
}

interface OwnSequencer {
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
    return this.session.job.mode === 'plan' ? inPlanOrder(files, this.session) : (await this.own()).sort(files);
  }

  /** Jest runs failed and slow files first, so saved results would change the order of the user's next run. */
  cacheResults(): void {}
}

export = Sequencer;
