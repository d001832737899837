// Finds the line that led to a statement. Pools and some clients write from a later tick, whose stack has lost it. But
// each call of a client makes a promise, so the statement belongs to one of the calls whose promise is still pending.
// Where those were made at different lines, no line is given.
//
// A query builder sends its statement only when it is awaited, in a job whose stack lacks the project altogether. That
// job belongs to a promise which the `await` made, so its line is handed down to the promises that the job makes.
import process from 'node:process';
import v8 from 'node:v8';
import vm from 'node:vm';
import { Project, type Site } from '../inspect/project.cjs';
import { kindServedBy } from './clients.cjs';
import type { Progress } from './progress.cjs';
import type { Kind } from './recognise.cjs';

const FRAMES = 50;
/** Node's dispatch of hooks and the constructor of promises come before it. */
const FRAMES_TO_MAKER = 5;
/** Each promise costs microseconds. Code that makes this many with no statement between is busy with something else. */
const MOST_IDLE_PROMISES = 3000;
/** Mapping stacks costs up to a millisecond for each write, so a test that seeds in bulk gets lines only this often. */
const MOST_WRITES_PER_TEST = 300;
const MOST_PENDING = 100;
/** Calls that stay pending while others send the statements. */
const LASTING_CALL =
  /^\s*at (?:async )?(?:\S*\.)?[#_]*(?:connect|begin|transaction|savepoint|reserve|subscribe|listen)\b.*node_modules/;

/** In a context of its own, where no source map is applied and no test's `Error` is touched. */
const CALL_SITES = `Error.stackTraceLimit = ${FRAMES_TO_MAKER};
  Error.prepareStackTrace = (_, sites) => sites;
  (below) => { const holder = {}; Error.captureStackTrace(holder, below); return holder.stack; }`;

interface Call {
  kind: Kind;
  /** Its stack is formatted only when read. */
  marker: Error;
  /** The `await` of a builder that it stems from. */
  origin?: Error;
}

const isSame = (left: Site, right: Site): boolean => left.file === right.file && left.line === right.line;

export class Sites {
  private readonly project: Project;
  private readonly callSites = vm.runInNewContext(CALL_SITES) as (below: unknown) => NodeJS.CallSite[];
  private readonly pending = new Map<object, Call>();
  private origins = new WeakMap<object, Error>();
  /** Those of the project's async functions, among others. */
  private readonly ofProject = new WeakSet<object>();
  private lastChild: object | undefined;
  private origin: Error | undefined;
  private stopHooks: (() => void) | undefined;
  private idlePromises = 0;
  private writes = 0;

  constructor(
    private readonly progress: Progress,
    private readonly report: (thrown: unknown) => void,
  ) {
    this.project = new Project(progress.lane.job);
  }

  /** The calls of an earlier test are forgotten, and the bounds count from here. */
  startAfresh(): void {
    this.forget();
    this.writes = 0;
    this.keepListening();
  }

  keepListening(): void {
    this.idlePromises = 0;
    if (!this.isWanted) this.stop();
    else if (!process.versions.bun) {
      const settled = (promise: object): void => void this.pending.delete(promise);
      const before = (promise: object): void => {
        this.origin = this.origins.get(promise);
      };
      const after = (): void => {
        this.origin = undefined;
      };
      this.stopHooks ??= v8.promiseHooks.createHook({ init: this.notePromise, settled, before, after }) as () => void;
    }
  }

  ofWrite(kind: Kind): Site | undefined {
    this.writes += 1;
    if (!this.isWanted) return undefined;
    const callers = [...this.pending.values()].flatMap((call) =>
      call.kind !== kind || this.isLasting(String(call.marker.stack)) ? [] : (this.siteOf(call) ?? []),
    );
    const [first] = callers;
    const current = this.siteOf({ marker: this.mark(), origin: this.origin });
    // A line that gives a connection back to its pool may be on the stack as the statement of another goes out.
    if (current) return !first || callers.some((site) => isSame(site, current)) ? current : undefined;
    return first && callers.every((site) => isSame(site, first)) ? first : undefined;
  }

  /** Outside a test file, as in a global set-up, runners do not map stacks to the sources. */
  private get isWanted(): boolean {
    return this.progress.hasOpenFile && this.writes <= MOST_WRITES_PER_TEST;
  }

  private stop(): void {
    this.stopHooks?.();
    this.stopHooks = undefined;
    this.forget();
  }

  private forget(): void {
    this.pending.clear();
    this.origins = new WeakMap();
    this.origin = undefined;
  }

  /** An error in a promise hook would end the process. */
  private readonly notePromise = (promise: object, parent: object | undefined): void => {
    const { origin } = this;
    try {
      if (origin) this.origins.set(promise, origin);
      // An `await` wraps what is no promise in a child of its function's promise, and makes a child of that at once.
      if (parent && parent === this.lastChild) {
        this.origins.set(parent, this.mark());
        this.idlePromises += 1;
      }
      this.lastChild = parent && this.ofProject.has(parent) ? promise : undefined;
      if (this.idlePromises > MOST_IDLE_PROMISES) this.giveUp();
      if (parent) return;
      this.idlePromises += 1;
      const maker = this.fileOfMaker();
      const kind = kindServedBy(maker);
      if (kind) this.pending.set(promise, { kind, marker: this.mark(), origin });
      else if (this.project.own(maker)) this.ofProject.add(promise);
      if (this.pending.size > MOST_PENDING) this.giveUp();
    } catch (thrown) {
      this.giveUp();
      this.report(thrown);
    }
  };

  /** Calls may be missed from here on. Those that are made once the hooks are back must not stand for them. */
  private giveUp(): void {
    if (this.pending.size > MOST_PENDING) this.writes = Infinity;
    this.stop();
  }

  private fileOfMaker(): string {
    for (const site of this.callSites(this.notePromise)) {
      const file = site.getFileName();
      if (file && !file.startsWith('node:')) return file;
    }
    return '';
  }

  /** The realm's own errors have their stacks mapped to the sources. */
  private mark(): Error {
    const { Error: Marker } = this.progress.lane.realm.global as typeof globalThis;
    const { stackTraceLimit } = Marker;
    Reflect.set(Marker, 'stackTraceLimit', FRAMES);
    const marker = new Marker();
    Reflect.set(Marker, 'stackTraceLimit', stackTraceLimit);
    return marker;
  }

  /** Only the frames inside the client count: further out, a transaction may have called the project back. */
  private isLasting(stack: string): boolean {
    const frames = stack.split('\n');
    const ofProject = frames.findIndex((frame) => this.project.sitesIn(frame).length > 0);
    return frames.slice(0, ofProject).some((frame) => LASTING_CALL.test(frame));
  }

  private siteOf({ marker, origin }: Omit<Call, 'kind'>): Site | undefined {
    const own = this.project.sitesIn(String(marker.stack));
    const sites = own.length > 0 || !origin ? own : this.project.sitesIn(String(origin.stack));
    return sites.find(({ file }) => this.progress.testFiles.has(file)) ?? sites[0];
  }
}
