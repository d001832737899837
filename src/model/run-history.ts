import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Failure } from './failure.js';
import { byGroup, isUnder } from './groups.js';
import type { Execution, RunRecord } from './run.js';
import type { ServerUse } from './server-use.js';
import { loadSuspect, type Suspect, suspectKey, testSuspect } from './suspect.js';

/** A file's first load also fills the caches of compilers, so only the time above this counts as its cost. */
const ORDINARY_LOAD_MS = 100;

const ran = ({ status }: Execution): boolean => status !== 'unfinished';

/** What ran in a run, as suspects. Each test is one object however often it is asked for. */
export class RunHistory {
  private readonly whole: RunHistory | undefined;
  private readonly suspects = new Map<Execution, Suspect>();
  private readonly loadCosts = new Map<string, number>();

  /** `whole` is a run of the whole suite, where this one is of a part. */
  constructor(
    readonly run: RunRecord,
    whole?: RunHistory,
  ) {
    this.whole = whole;
    const moments = [...run.loads, ...run.tests].sort((left, right) => left.at - right.at);
    const nextInLane = new Map<string, number>();
    for (const moment of moments.reverse()) {
      const took = (nextInLane.get(moment.lane) ?? moment.at) - moment.at;
      if ('file' in moment) this.loadCosts.set(moment.file, Math.max(0, took - ORDINARY_LOAD_MS));
      nextInLane.set(moment.lane, moment.at);
    }
    const sizes = new Map<string, number>();
    for (const { test } of run.tests) sizes.set(test.file, (sizes.get(test.file) ?? 0) + 1);
    for (const execution of run.tests) {
      const { test, at, endedAt = at, changed, uses } = execution;
      const cost = endedAt - at + (this.loadCosts.get(test.file) ?? 0) / (sizes.get(test.file) ?? 1);
      this.suspects.set(execution, { kind: 'test', file: test.file, test, cost, changed, uses });
    }
  }

  /** The same run, had these culprits been mended: a test never ran, a hook's group neither, a file was not loaded. */
  without(culprits: Suspect[]): RunHistory {
    const files = new Set(culprits.flatMap(({ kind, file }) => (kind === 'load' ? file : [])));
    for (const [file, brought] of this.brought) if (brought.some((each) => files.has(each))) files.add(file);
    const keys = new Set(culprits.flatMap((culprit) => (culprit.kind === 'test' ? testKey(culprit.test) : [])));
    const hooks = culprits.flatMap((culprit) => (culprit.kind === 'hook' ? culprit.test : []));
    const fixturesOf = ({ groupHooks = [] }: TestInfo): string[] =>
      groupHooks.flatMap(({ definition }) => (definition?.scope ? JSON.stringify(definition) : []));
    // A fixture's group is the tests that use it, in whatever file.
    const inGroupOf = (carrier: TestInfo, test: TestInfo): boolean =>
      (carrier.file === test.file && isUnder(test.name, carrier.name.slice(0, -1))) ||
      fixturesOf(carrier).some((fixture) => fixturesOf(test).includes(fixture));
    const tests = this.run.tests.filter(
      ({ test }) => !files.has(test.file) && !keys.has(testKey(test)) && !hooks.some((hook) => inGroupOf(hook, test)),
    );
    const loads = this.run.loads.filter(({ file }) => !files.has(file));
    return new RunHistory({ ...this.run, tests, loads }, this.whole ?? this);
  }

  /** Milliseconds from the launch to the first test file. */
  get bootCost(): number {
    return Math.max(1, (this.run.loads[0]?.at ?? this.run.tests[0]?.at ?? this.run.endedAt) - this.run.startedAt);
  }

  /** Each file that was loaded, in order. */
  get files(): string[] {
    if (this.whole) return this.whole.files;
    return [...new Set([...this.run.loads.map(({ file }) => file), ...this.run.tests.map(({ test }) => test.file)])];
  }

  /** For each of those, and of the files that came with them, what the runner loaded for its sake: the nearest last. */
  get brought(): Map<string, string[]> {
    if (this.whole) return this.whole.brought;
    const chains = this.run.loads.map(({ file, brings = [] }) => [...brings, file]);
    return new Map(chains.flatMap((chain) => chain.map((file, at) => [file, chain.slice(0, at)])));
  }

  /** Whether all files are loaded before the first test, as in Mocha, and not each before its own, as in Vitest. */
  get loadsFirst(): boolean {
    if (this.whole) return this.whole.loadsFirst;
    const { loads, tests } = this.run;
    return loads.every(({ lane, at }) => lane === loads[0]?.lane && at <= (tests[0]?.at ?? Infinity));
  }

  /** Whether tests of different files can reach one another in memory. */
  get sharesMemory(): boolean {
    if (this.whole) return this.whole.sharesMemory;
    const files = new Map(this.run.tests.map(({ lane, test }) => [lane, test.file]));
    return files.size <= 1 || this.run.tests.some(({ lane, test }) => files.get(lane) !== test.file);
  }

  /** The tests that this admits, in the order of execution. One that ended its process cannot run before another. */
  tests(admits: (execution: Execution) => boolean = () => true): Suspect[] {
    const chosen = this.run.tests.filter((execution) => ran(execution) && admits(execution));
    const interleaved = chosen.some(({ at }, position) => at < (chosen[position - 1]?.endedAt ?? 0));
    const suspects = chosen.flatMap((execution) => this.suspects.get(execution) ?? []);
    return interleaved ? byGroup(suspects) : suspects;
  }

  /** Every declared test that can run before another, whether or not it ran, in the order of declaration. */
  runnable(): Suspect[] {
    const executed = new Map(this.tests().map((suspect) => [suspectKey(suspect), suspect]));
    const fatal = new Set(this.run.tests.filter((execution) => !ran(execution)).map(({ test }) => testKey(test)));
    const declared = this.run.declared.filter((test) => !test.skipped && !fatal.has(testKey(test)));
    const suspects = new Map(declared.map((test) => [suspectKey(testSuspect(test)), testSuspect(test)]));
    return [...suspects].map(([key, suspect]) => executed.get(key) ?? suspect);
  }

  /** The files without tests, which may set things up as they load. */
  helpers(): Suspect[] {
    const taken = new Set([...this.run.declared, ...this.run.errors].map(({ file }) => file));
    return this.files.filter((file) => !taken.has(file)).map((file) => loadSuspect(file));
  }

  /** Whatever could reach this failure: first what shared its memory, then also what ran elsewhere before it. */
  suspectSets({ lane, at, file }: Failure, carrier?: TestInfo): Suspect[][] {
    const isOther = ({ test }: Execution): boolean => !carrier || testKey(test) !== testKey(carrier);
    const suspectsOf = (inItsLane: boolean): Suspect[] => {
      const within = (moment: { lane: string; at: number }): boolean =>
        (moment.lane === lane) === inItsLane && moment.at <= at;
      const tests = this.tests(
        (execution) => within(execution) && isOther(execution) && (inItsLane || (execution.endedAt ?? at) <= at),
      );
      const covered = new Set([file, ...tests.map((suspect) => suspect.file)]);
      const loads = [...new Set(this.run.loads.filter(within).map((load) => load.file))].filter(
        (each) => !covered.has(each),
      );
      return [...loads.map((each) => loadSuspect(each, this.loadCosts.get(each))), ...tests];
    };
    const [own, elsewhere] = [suspectsOf(true), suspectsOf(false)];
    const ownFiles = new Set(own.map((suspect) => suspect.file));
    const more = elsewhere.filter((suspect) => suspect.kind !== 'load' || !ownFiles.has(suspect.file));
    return more.length > 0 ? [own, [...more, ...own]] : [own];
  }

  /** What the test, hook or file of this failure did with database servers. */
  usesOf({ lane, at, kind }: Failure): ServerUse[] {
    const { tests, errors } = this.run;
    return [...(kind === 'test' ? tests : errors)].find((one) => one.lane === lane && one.at === at)?.uses ?? [];
  }

  /** The files of the tests that were running at some time while this failure's test was. */
  overlapping(failure: Failure): string[] {
    const own = this.run.tests.find(({ lane, at }) => lane === failure.lane && at === failure.at);
    const until = own?.endedAt ?? failure.at;
    const spans = new Map<string, { file: string; from: number; to: number }>();
    for (const execution of this.run.tests.filter((other) => other !== own)) {
      const { lane, at, endedAt = this.run.endedAt, test } = execution;
      // In another lane the whole file counts, as its hooks may hold a port between its tests.
      const key = lane === failure.lane ? testKey(test) : `${lane} ${test.file}`;
      spans.set(key, { file: test.file, from: spans.get(key)?.from ?? at, to: endedAt });
    }
    return [
      ...new Set([...spans.values()].filter(({ from, to }) => from < until && to > failure.at).map(({ file }) => file)),
    ];
  }
}
