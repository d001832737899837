// Finds the tests of a report in a run of today's code, whose lines may have moved.

import { type Failure, failureKey } from '../../model/failure.js';
import type { Culprit, Victim } from '../../model/finding.js';
import { isUnder } from '../../model/groups.js';
import { type RunRecord, unloadedIn } from '../../model/run.js';
import { type OpenProject, projectPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';

type Subject = Victim | Culprit;

export class Places {
  private readonly declared = new Map<string, TestInfo[]>();

  constructor(
    private readonly open: OpenProject,
    { declared }: RunRecord,
  ) {
    for (const { skipped, ...test } of declared) {
      const tests = this.declared.get(test.file) ?? [];
      if (!skipped) this.declared.set(test.file, tests.concat(test));
    }
  }

  fileOf({ file }: { file: string }): string {
    return projectPath(this.open, file);
  }

  /** The test itself; for a hook, the first test of its group that uses it; for an unhandled error, the tests of its file. */
  stepsOf(subject: Subject): TestInfo[] {
    const { kind = 'test', name, line, project, nth } = subject;
    const inFile = (this.declared.get(this.fileOf(subject)) ?? []).filter(
      (test) => test.project === (project ?? test.project),
    );
    if (kind === 'load') return [];
    if (kind === 'unhandled') return inFile;
    const group = /^(before|after) all$/.test(name.at(-1) ?? '') ? name.slice(0, -1) : name;
    if (kind === 'hook') {
      const inGroup = inFile.filter((test) => isUnder(test.name, group));
      const names = (('hooks' in subject && subject.hooks) || []).flatMap(({ definition }) => definition?.name ?? []);
      const uses = ({ groupHooks = [] }: TestInfo): number =>
        groupHooks.filter(({ definition }) => definition && names.includes(definition.name)).length;
      return inGroup.sort((left, right) => uses(right) - uses(left)).slice(0, 1);
    }
    const namesakes = inFile.filter((test) => test.name.length === name.length && isUnder(test.name, name));
    // An older report tells namesakes apart only by their lines.
    const test = nth ? namesakes.find((other) => other.nth === nth) : namesakes.find((other) => other.line === line);
    return test ? [test] : namesakes.slice(0, nth ? 0 : 1);
  }

  /** Whether a culprit has had its chance to leak in this run. */
  hasRun(culprit: Culprit, run: RunRecord): boolean {
    const file = this.fileOf(culprit);
    const isLoaded = run.loads.some((load) => load.file === file || load.brings?.includes(file));
    if (culprit.kind === 'load') return isLoaded && !unloadedIn(run).includes(file);
    const keys = new Set(this.stepsOf(culprit).map(testKey));
    return run.tests.some(({ test, status }) => status !== 'skipped' && keys.has(testKey(test)));
  }

  /** The victim's failure in a run, in whatever way; else whether it ran. */
  outcomeOf(victim: Victim, run: RunRecord, failures: Failure[]): Failure | 'passed' | 'absent' {
    const file = this.fileOf(victim);
    const keys = new Set(this.stepsOf(victim).map(testKey));
    const failure = failures.find((other) =>
      victim.kind
        ? other.crashed || (other.kind === victim.kind && other.file === file && isUnder(other.name, victim.name))
        : keys.has(failureKey(other)),
    );
    const ran =
      victim.kind === 'load'
        ? run.loads.some((load) => load.file === file)
        : run.tests.some(
            ({ test, status }) =>
              status === 'passed' && (keys.has(testKey(test)) || (victim.kind && (!file || test.file === file))),
          );
    return failure ?? (ran ? 'passed' : 'absent');
  }
}
