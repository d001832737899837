// Runs files in a worker that stays, each time in a new VM context of Vitest's own making.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Job } from '../../../../src/protocol/job.cjs';
import { isCancelled } from '../../core/interruption.cjs';
import {
  isolatesFiles,
  type Pool,
  type PoolWorkerClass,
  type Project,
  partsOf,
  projectOf,
  type Specification,
  type Vitest,
} from './internals.cjs';
import type { Condition, KeptJob } from './kept-protocol.cjs';
import { StayingWorker } from './staying-worker.cjs';

/** For each of Vitest's own pools, the one that runs its kind of worker with VM contexts. */
const VM_POOLS: Record<string, 'vmForks' | 'vmThreads' | undefined> = {
  forks: 'vmForks',
  threads: 'vmThreads',
  vmForks: 'vmForks',
  vmThreads: 'vmThreads',
};
const WORKER_CLASSES = { vmForks: 'VmForksPoolWorker', vmThreads: 'VmThreadsPoolWorker' };
const OUR_POOL = 'mtbisect';

function flagsFor(ownPool: string): string[] {
  const agent = ['--require', fileURLToPath(new URL('kept-worker.cjs', import.meta.url))];
  return ownPool.startsWith('vm')
    ? agent
    : [...agent, '--import', new URL('kept-environments.mjs', import.meta.url).href];
}

const poolOf = (spec: Specification): string => ('moduleId' in spec ? spec.pool : '');

function choosesEnvironment(spec: Specification): boolean {
  const { file } = partsOf(spec);
  return existsSync(file) && /@(vitest|jest)-environment/.test(readFileSync(file, 'utf8'));
}

export class KeptPool {
  /** Vitest has room for one pool, which this one takes while it runs. */
  private pool: Pool | undefined;
  private readonly workers = new Map<Project, StayingWorker>();
  /** From Vitest 4. */
  private workerClasses: Record<string, PoolWorkerClass | undefined> | undefined;
  private isUnfit = false;

  constructor(
    private readonly vitest: Vitest,
    private readonly folder: string,
    private readonly jobFile: string,
  ) {}

  /** Runs these from the start for as long as it can, and gives those that are left to the project's own pool. */
  async run(specs: Specification[], job: Job, variables: KeptJob['variables']): Promise<Specification[]> {
    this.workerClasses ??= await import(pathToFileURL(path.join(this.folder, 'dist/node.js')).href);
    const kept: KeptJob = { ...job, variables, conditionFile: `${this.jobFile}.condition` };
    writeFileSync(this.jobFile, JSON.stringify(kept));
    let done = 0;
    for (const context of this.isUnfit ? [] : this.contextsFor(specs)) {
      if (isCancelled(job)) break;
      const condition = await this.runInContext(context, kept.conditionFile);
      if (condition !== 'fit') await this.close();
      this.isUnfit = condition === 'unfit';
      if (this.isUnfit) break;
      done += context.length;
    }
    return specs.slice(done);
  }

  async close(): Promise<void> {
    await this.pool?.close?.();
    await Promise.all([...this.workers.values()].map((worker) => worker.end()));
    this.pool = undefined;
    this.workers.clear();
  }

  /** The files of each VM context. None if contexts cannot share among these files what the project's pool does. */
  private contextsFor(specs: Specification[]): Specification[][] {
    if (!specs.every((spec) => VM_POOLS[poolOf(spec)])) return [];
    if (specs.length <= 1) return specs.map((spec) => [spec]);
    // The files of a VM pool share their process, and nothing else.
    if (specs.some((spec) => poolOf(spec).startsWith('vm'))) return [];
    const projects = [...new Set(specs.map(projectOf))];
    if (projects.every(({ config }) => isolatesFiles(config) && !this.hasOneWorker(config)))
      return specs.map((spec) => [spec]);
    // Before Vitest 4 a context holds one file.
    return this.hasPoolRunners && projects.length === 1 && !specs.some(choosesEnvironment) ? [specs] : [];
  }

  /** Before Vitest 4. Its files then share their globals, even if they are isolated. */
  private hasOneWorker({ pool = '', poolOptions }: Project['config']): boolean {
    return !this.hasPoolRunners && Boolean(poolOptions?.[pool]?.singleFork || poolOptions?.[pool]?.singleThread);
  }

  private get hasPoolRunners(): boolean {
    return Boolean(this.workerClasses?.[WORKER_CLASSES.vmForks]);
  }

  private async runInContext(specs: Specification[], conditionFile: string): Promise<Condition> {
    const { vitest } = this;
    const { exitCode } = process;
    // It stays so if the worker does not get as far as the agent.
    writeFileSync(conditionFile, 'unfit' satisfies Condition);
    const { poolOptions } = vitest.config;
    vitest.pool = this.pool;
    try {
      await vitest.runTestSpecifications(specs.map((spec) => this.redirect(spec)));
    } finally {
      this.pool = vitest.pool;
      vitest.pool = undefined;
      vitest.config.poolOptions = poolOptions;
    }
    const condition = readFileSync(conditionFile, 'utf8') as Condition;
    if (condition === 'unfit') process.exitCode = exitCode;
    return condition;
  }

  private redirect(spec: Specification): Specification {
    const project = projectOf(spec);
    const vmPool = VM_POOLS[poolOf(spec)] ?? 'vmForks';
    const Worker = this.workerClasses?.[WORKER_CLASSES[vmPool]];
    if (Worker) {
      project.config.poolRunner = {
        name: OUR_POOL,
        createPoolWorker: (options) => {
          const execArgv = [...options.execArgv, ...flagsFor(poolOf(spec))];
          const worker = this.workers.get(project) ?? new StayingWorker(new Worker({ ...options, execArgv }), project);
          this.workers.set(project, worker);
          return worker;
        },
      };
    } else {
      // Before Vitest 4 a VM pool keeps its workers by itself.
      const { config } = this.vitest;
      const own = (config.poolOptions?.[poolOf(spec)]?.execArgv ?? []) as string[];
      config.poolOptions = { ...config.poolOptions, [vmPool]: { execArgv: [...own, ...flagsFor(poolOf(spec))] } };
    }
    return project.createSpecification(partsOf(spec).file, undefined, Worker ? OUR_POOL : vmPool);
  }
}
