import fs from 'node:fs';
import path from 'node:path';
import { threadId } from 'node:worker_threads';
import type { EventBody, SuiteError, TestStatus } from '../../../src/protocol/events.cjs';
import type { Job, TestId, TestInfo } from '../../../src/protocol/job.cjs';
import { JOB_VARIABLE } from '../../../src/protocol/job-variable.cjs';
import { CALL_SUFFIX } from '../../../src/protocol/recording-setup.cjs';
import { STOP_SUFFIX } from '../../../src/protocol/stopping.cjs';
import { testKey } from '../../../src/protocol/test-key.cjs';
import { type Inspector, openInspector } from '../inspect/inspection.cjs';
import type { Realm } from '../inspect/realm.cjs';
import { tellWatcher } from '../servers/watch.cjs';
import { type Collected, type Entry, identify, select } from './catalogue.cjs';
import { writeEvent } from './event-writer.cjs';
import { failureText } from './failure-text.cjs';
import { Interruption, isStopped } from './interruption.cjs';
import { waitQuietly } from './quiet-wait.cjs';

const { readFileSync, rmSync, writeFileSync } = fs;
const { relative, resolve, sep } = path;

export function readJob(file: string | undefined = process.env[JOB_VARIABLE]): Job {
  if (!file) throw new Error(`${JOB_VARIABLE} is not set: this file only works when mtbisect loads it.`);
  return JSON.parse(file.startsWith('{') ? file : readFileSync(file, 'utf8')) as Job;
}

/** The runner-neutral half of every JavaScript agent. Open one for each lane: a process, or an isolated file. */
export class Session {
  private readonly lane = `${process.pid}.${threadId}.${process.hrtime.bigint().toString(36)}`;
  /** Opened when the first test file loads, because some processes load none. Null if it could not start. */
  private inspector: Inspector | null | undefined;
  private readonly interruption: Interruption;
  private enteredFile: string | undefined;

  constructor(
    readonly job: Job = readJob(),
    readonly realm: Realm = { global: globalThis },
  ) {
    this.interruption = new Interruption(job, () => this.send({ type: 'interrupted' }));
    tellWatcher(this, { type: 'open' });
  }

  /** Whether the remaining tests are to be skipped: the driver says so, or the test of `stopAfter` has failed. */
  get stopped(): boolean {
    return isStopped(this.job);
  }

  /** Whether the job wants no test of this file. */
  passesOver(file: string): boolean {
    return this.job.ownFiles?.includes(this.relative(file)) === false;
  }

  /** The body of a test, made to fail if the driver ends the run. A `done` would come after the `given` arguments. */
  interruptible<Body>(body: Body, given?: number): Body {
    return this.interruption.interruptible(body, given);
  }

  relative(file: string): string {
    return relative(this.job.root, resolve(this.job.root, file)).split(sep).join('/');
  }

  absolute(file: string): string {
    return resolve(this.job.root, file);
  }

  /** With `keepFileOrder`: these in the order of the job's files. Any others go first. */
  inFileOrder<Item>(items: Item[], fileOf: (item: Item) => string): Item[] {
    if (!this.job.keepFileOrder) return items;
    const ranks = new Map(this.job.files.map((file, rank) => [file, rank]));
    const rankOf = (item: Item): number => ranks.get(this.relative(fileOf(item))) ?? -1;
    return items.toSorted((left, right) => rankOf(left) - rankOf(right));
  }

  send(event: EventBody): void {
    try {
      writeEvent(this.job.events, this.lane, event);
    } catch (error) {
      if (!this.job.recording) throw error;
      this.abandonRecording();
    }
  }

  /** With `open`, the agent calls `close` when it is done with the file, which shows a worker that dies before. */
  loading(file: string, open?: boolean): void {
    this.send({ type: 'load', file: this.relative(file), open });
    tellWatcher(this, { type: 'load', file: this.relative(file) });
    if (this.job.inspect && this.inspector === undefined)
      this.inspector = openInspector(this.job, this.realm, (event) => this.send(event)) ?? null;
    this.inspector?.reach({ at: 'load', file: this.relative(file) });
  }

  /** Call it before the before-all hooks of a file (no titles) or a group run, once those of the last group are over. */
  entering(file: string, titles: string[]): void {
    this.inspector?.reach({ at: 'enter', file: this.relative(file), titles });
  }

  /** For runners that have no group for a file: enters a group of the plan, and first its file if that is new. */
  enteringWithFile(file: string, titles: string[]): void {
    if (this.job.mode !== 'plan') return;
    if (this.relative(file) !== this.enteredFile) this.entering(file, []);
    this.enteredFile = this.relative(file);
    if (titles.length > 0) this.entering(file, titles);
  }

  /** Whether the inspection of a stretch lifts the time limit of this test; or without one, that of a group's hook. */
  liftsTimeLimit(test?: TestId): boolean {
    const { inspect } = this.job;
    if (!inspect || inspect.task === 'changes') return false;
    return !test || !inspect.victim || testKey(test) !== testKey(inspect.victim);
  }

  close(): void {
    this.inspector?.reach({ at: 'close' });
    this.send({ type: 'close' });
    tellWatcher(this, { type: 'close' });
  }

  /** Takes whole files of tests, as declared, gives them their ids, and returns those that the job chooses. */
  declare<Node>(collected: Collected<Node>[], contextsOf?: (node: Node) => unknown[]): Entry<Node>[] {
    const entries = identify(collected);
    tellWatcher(this, { type: 'collected' });
    return this.choose(entries, contextsOf);
  }

  /** All of these entries, or those of a plan in its order. `contextsOf` gives the objects that tests share as `this`. */
  choose<Node>(entries: Entry<Node>[], contextsOf: (node: Node) => unknown[] = () => []): Entry<Node>[] {
    if (this.job.declare) for (const { test, skipped } of entries) this.send({ type: 'declare', test, skipped });
    if (this.job.mode !== 'plan') return entries;
    const planned = select(entries, this.job.steps);
    this.inspector?.reach({
      at: 'loaded',
      contextsOf(wanted) {
        const entry = planned.find(({ test }) => testKey(test) === testKey(wanted));
        return entry && contextsOf(entry.node);
      },
    });
    return planned;
  }

  /** The step's `waitBefore`, if it has one. Await it before `start`. */
  wait({ test, waitBefore }: Pick<Entry<unknown>, 'test' | 'waitBefore'>): Promise<void> | undefined {
    return waitBefore ? waitQuietly(waitBefore, (thrown) => this.error('unhandled', test.file, [], thrown)) : undefined;
  }

  start(test: TestInfo): void {
    this.send({ type: 'start', test });
    this.interruption.testStarted();
    this.inspector?.reach({ at: 'start', test });
    tellWatcher(this, { type: 'start' });
  }

  end({ project, file, name, nth, line }: TestInfo, status: TestStatus, thrown?: unknown, stray = false): void {
    const failure = status === 'failed' ? failureText(thrown) : undefined;
    const test = { project, file, name, nth };
    this.send({ type: 'end', test, status, failure, stray: (status === 'failed' && stray) || undefined });
    tellWatcher(this, { type: 'end' });
    this.inspector?.reach({ at: 'end', test });
    this.interruption.testEnded();
    const { stopAfter, events } = this.job;
    if (status !== 'failed' || stopAfter === undefined) return;
    if (name.join(' ').includes(stopAfter) || stopAfter === `${file}:${line}`) writeFileSync(events + STOP_SUFFIX, '');
  }

  error(kind: SuiteError['kind'], file: string, name: string[], thrown: unknown): void {
    this.send({ type: 'error', kind, file: this.relative(file), name, failure: failureText(thrown) });
  }

  private abandonRecording(): void {
    try {
      rmSync(this.job.events + CALL_SUFFIX);
    } catch {
      // It is gone already.
    }
  }
}
