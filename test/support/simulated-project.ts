import { failuresOf } from '../../src/model/failure.js';
import type { ProgressEvent } from '../../src/model/progress.js';
import type { Inspected, RunRecord } from '../../src/model/run.js';
import { RunHistory } from '../../src/model/run-history.js';
import { Stopped } from '../../src/model/stopped.js';
import type { JobRequest } from '../../src/probe/launcher.js';
import type { RunOptions } from '../../src/probe/prober.js';
import type { StretchInspection, TestId } from '../../src/protocol/job.cjs';
import { testKey } from '../../src/protocol/test-key.cjs';
import type { Adapter } from '../../src/runners/runner.js';
import { NEAR_LOOK } from '../../src/search/inspection-policy.js';
import { isolate } from '../../src/workflows/isolate/isolate.js';
import { OtherOrders } from '../../src/workflows/isolate/other-orders.js';
import { failingRunOf } from '../../src/workflows/lab/failing-run.js';
import type { SearchSettings, Tools } from '../../src/workflows/lab/tools.js';
import { triage } from '../../src/workflows/triage/triage.js';
import { testAt } from './runs.js';

type State = Record<string, string>;
/** A test changes the state of its process, and gives its message if it fails. `launch` counts the runs, from 1. */
export type SimulatedTest = (state: State, how: { warm: boolean; launch: number; files: string[] }) => unknown;

export const idle: SimulatedTest = () => {};
export const sets =
  (changes: State): SimulatedTest =>
  (state) =>
    void Object.assign(state, changes);
export const breaksOn =
  (name: string): SimulatedTest =>
  (state) =>
    name in state && `${name} is set`;
export const needs =
  (name: string): SimulatedTest =>
  (state) =>
    !(name in state) && `${name} is missing`;

function inspected(inspection: StretchInspection, before: State, state: State, far?: string[]): Inspected {
  const missed = inspection.task === 'look' && inspection.near ? far : undefined;
  const changes = Object.keys(state)
    .filter((name) => state[name] !== before[name] && !missed?.includes(name))
    .map((id) => ({ id, holder: id, kind: 'global', label: id, after: `'${state[id]}'`, distance: 0 as const }));
  const chosen = changes
    .map(({ id }) => id)
    .filter((id) =>
      'ids' in inspection ? inspection.ids.includes(id) : inspection.task === 'look' && inspection.undo,
    );
  const undone = inspection.task === 'trace' ? [] : chosen;
  for (const id of undone) delete state[id];
  const wrote =
    inspection.task === 'trace' ? chosen.map((id) => ({ id, file: inspection.stretch.test.file, line: 7 })) : [];
  const bounds = missed ? [NEAR_LOOK.bound] : [];
  return { survey: [], changes: inspection.task === 'look' ? changes : [], undone, wrote, bounds };
}

interface Circumstances {
  traits?: Partial<Adapter['traits']>;
  settings?: Partial<SearchSettings>;
  /** The state that a near look misses. Without this, the agent always makes a whole look. */
  far?: string[];
  /** The budget ends before a run of which this holds. */
  stopsAt?(job: JobRequest, events: ProgressEvent[]): boolean;
}

/** A suite that exists only as functions, for the logic of the stages. Tests are named as for `testAt`, in their order. */
export function simulatedProject(
  suite: Record<string, SimulatedTest>,
  { traits, settings, far, stopsAt }: Circumstances = {},
) {
  const declared = Object.keys(suite).map(testAt);
  const bodyOf = ({ file, name }: TestId) => suite[[file, ...name].join('/')] ?? idle;
  const events: ProgressEvent[] = [];
  const runs: { job: JobRequest; options: RunOptions; record: RunRecord; journalled?: RunRecord }[] = [];
  let mayBeWarm = Boolean(traits?.staysWarm);

  async function run(job: JobRequest, options: RunOptions = {}): Promise<RunRecord> {
    if (stopsAt?.(job, events)) throw new Stopped('budget');
    const [warm, launch, state] = [mayBeWarm && Boolean(options.warm), runs.length + 1, {}];
    const steps =
      job.mode === 'suite' ? declared.filter(({ file }) => job.ownFiles?.includes(file) ?? true) : job.steps;
    const files = job.mode === 'suite' ? [...new Set(declared.map(({ file }) => file))] : job.files;
    const loads = files.map((file) => ({ file, lane: 'main', at: 1 }));
    const record: RunRecord = {
      ready: true,
      declared,
      loads,
      tests: [],
      errors: [],
      exit: { code: 0 },
      startedAt: 0,
      endedAt: steps.length + 2,
      warm,
      forked: warm && options.firstRun,
    };
    for (const [position, test] of steps.entries()) {
      const before = { ...state };
      const failure = bodyOf(test)(state, { warm, launch, files });
      const outcome =
        typeof failure === 'string' ? ({ status: 'failed', failure } as const) : ({ status: 'passed' } as const);
      record.tests.push({ test, lane: 'main', at: position + 2, endedAt: position + 2, ...outcome });
      if (outcome.status === 'failed') record.exit.code = 1;
      const { inspect } = job;
      if (inspect && inspect.task !== 'changes' && testKey(inspect.stretch.test) === testKey(test))
        record.inspected = inspected(inspect, before, state, far);
    }
    if ('unhandled' in state)
      record.errors.push({
        kind: 'unhandled',
        file: files.at(-1) ?? '',
        name: [],
        failure: `${state.unhandled}`,
        lane: 'main',
        at: record.endedAt,
      });
    runs.push({ job, options, record, journalled: options.forJournal ? options.forJournal(record) : record });
    return record;
  }

  const adapter = {
    traits: { hooksOnly: false, repeats: false, staysWarm: false, ...traits },
    native: () => [{ argv: ['runner'], env: {} }],
  };
  const options = { cwd: '/project', patterns: [], args: [], loadPath: [] };
  const tools = {
    open: { adapter, options, prefix: '', runner: { name: 'simulated' }, project: { root: '/project', files: [] } },
    prober: { run },
    warmProcesses: {
      allow() {},
      giveUp() {
        mayBeWarm = false;
      },
    },
    progress: { show: (event: ProgressEvent) => events.push(event) },
    settings: { jobs: 1, explain: false, ...settings },
    sandbox: {},
    stores: [],
    servers: { refusalOf: () => undefined, isOwn: () => false },
    suiteRuns: [],
  } as unknown as Tools;

  async function firstRun() {
    const record = await run({ mode: 'suite', files: [], steps: [] });
    return { run: failingRunOf(tools, new RunHistory(record), undefined), failures: failuresOf(record) };
  }

  /** The first run, and the stages up to the verdict for its first failure. */
  async function investigateFirst() {
    const {
      run,
      failures: [failure, ...rest],
    } = await firstRun();
    if (!failure) throw new Error('The simulated suite passes.');
    const otherOrders = new OtherOrders(run);
    const background = { polluters: [], otherOrders, testedForOtherCause: false, onAttempt() {} };
    const investigation = await isolate(tools, await triage(tools, run, failure, background.onAttempt), background);
    const others = rest.filter((one) => one.kind === 'test');
    return {
      investigation,
      failure,
      others,
      waiting: { failures: rest, history: run.history, otherOrders, testedBefore: new Set<never>() },
    };
  }

  return { tools, events, runs, firstRun, investigateFirst };
}

export const titlesOf = (things: ({ name: string[] } | { test: TestId } | { file: string })[]) =>
  things.map((one) => ('test' in one ? one.test.name.at(-1) : 'name' in one ? one.name.at(-1) : one.file));

export async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}
