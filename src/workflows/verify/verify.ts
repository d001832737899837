// After a fix: runs a report's failing order and each finding's own tests again.

import { existsSync } from 'node:fs';
import path from 'node:path';
import type { FailingOrder } from '../../model/failing-order.js';
import { crashOf, type Failure, failuresOf } from '../../model/failure.js';
import type { Check, Results } from '../../model/finding.js';
import { byGroup } from '../../model/groups.js';
import type { RunRecord } from '../../model/run.js';
import { RunHistory } from '../../model/run-history.js';
import { loadSuspect, testSuspect } from '../../model/suspect.js';
import { parseSpec } from '../../model/test-spec.js';
import type { JobRequest } from '../../probe/launcher.js';
import { projectPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_IN_PARALLEL } from '../../search/policy.js';
import { failingRunOf } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { runSuite } from '../reproduce/run-suite.js';
import { Places } from './places.js';
import { type Reported, rerunsOf } from './reruns.js';

/** The order's own request; then, if the runner has chosen another order of the files since, the old one. */
async function runOrder(tools: Tools, order: FailingOrder): Promise<RunRecord> {
  const { open } = tools;
  const { seed, seedText, unsharded, tests } = order;
  const local = (file: string): string => projectPath(open, file);
  const present = (files: string[]): string[] =>
    files.map(local).filter((file) => existsSync(path.join(open.project.root, file)));
  const loaded = present(order.loaded);
  tools.progress.show({ type: 'phase', code: 'whole-order' });
  if (tests) {
    const steps = tests.map(parseSpec).map((step) => ({ ...step, file: local(step.file) }));
    return runSuite(tools, {
      mode: 'plan',
      files: loaded,
      steps: steps.filter(({ file }) => loaded.includes(file)),
      seed,
    });
  }
  const request: JobRequest = { mode: 'suite', files: present(order.named), steps: [], seed, seedText, unsharded };
  const run = await runSuite(tools, request);
  const now = new RunHistory(run).files;
  const isAsBefore =
    now.filter((file) => loaded.includes(file)).join() === loaded.filter((file) => now.includes(file)).join();
  if (isAsBefore || !open.adapter.fileOrders) return run;
  return runSuite(tools, { ...request, files: [...new Set([...loaded, ...now])], keepFileOrder: true });
}

/** Appends a check for each finding of this order. */
export async function verify(tools: Tools, order: FailingOrder, findings: Reported[], results: Results): Promise<void> {
  const checks: Check[] = [];
  results.checks = checks;
  const first = await runOrder(tools, order);
  const failingRun = failingRunOf(tools, new RunHistory(first), order.seed ?? first.seed);
  const { history, planner, probe } = failingRun;
  const places = new Places(tools.open, first);
  const seen = new Map<Reported, Omit<Check, 'victim'>>();
  const note = (run: RunRecord, some: Reported[], status: Check['status']): Failure[] => {
    const failures = failuresOf(run).concat(crashOf(run, false) ?? []);
    const outcomes = some.map((finding) => [finding, places.outcomeOf(finding.victim, run, failures)] as const);
    for (const [finding, outcome] of outcomes) {
      if (typeof outcome === 'object') seen.set(finding, { status, failure: outcome.message });
      else if (outcome === 'absent' && !seen.has(finding)) seen.set(finding, { status: 'did-not-run' });
    }
    return failures.filter((failure) => !outcomes.some(([, outcome]) => outcome === failure));
  };
  const others = note(first, findings, 'fails-in-order');
  if (others.length > 0)
    results.notes.push({ code: 'other-failures', names: others.map(({ name, file }) => name.join(' › ') || file) });
  // These came only now and then, and have no tests of their own to rerun.
  const unsteady = findings.filter(({ verdict }) => verdict === 'race' || verdict === 'inconclusive');
  for (let runs = 1; runs < TRIES_IN_PARALLEL && unsteady.some((finding) => !seen.has(finding)); runs += 1)
    note(await runOrder(tools, order), unsteady, 'fails-in-order');

  tools.progress.show({ type: 'phase', code: 'each-finding' });
  const ranks = new Map(first.tests.map(({ test }, rank) => [testKey(test), rank]));
  const loaded = new Set([...history.files, ...history.brought.keys()]);
  const rankOf = (test: TestInfo): number => ranks.get(testKey(test)) ?? 0;
  const hasFailed = (finding: Reported): boolean => seen.get(finding)?.status === 'fails-in-order';
  const filesAreApart = !history.sharesMemory && first.tests.every(({ uses }) => !uses?.length);
  // Only what can run is asked for, so that a file which has gone takes no other's rerun with it.
  const present = findings.filter(({ victim }) => history.files.includes(places.fileOf(victim)));
  for (const { before, findings: some, times, isMixed } of rerunsOf(present, { hasFailed, filesAreApart })) {
    const victims = some.flatMap(({ victim }) => places.stepsOf(victim));
    const keys = new Set(victims.map(testKey));
    const tests = before.flatMap((culprit) => places.stepsOf(culprit)).filter((test) => !keys.has(testKey(test)));
    const unloadable = some.flatMap(({ victim }) => (victim.kind === 'load' ? victim : []));
    const loads = [
      ...history.helpers().map(({ file }) => file),
      ...[...before, ...unloadable].map((one) => places.fileOf(one)),
    ];
    const file = places.fileOf(some.at(-1)?.victim ?? { file: '' });
    if (victims.length === 0 && some[0]?.victim.kind !== 'load') continue;
    const leading = tests.sort((left, right) => rankOf(left) - rankOf(right));
    // One victim may set up or clean for the next.
    for (const ordered of isMixed ? [victims, victims.toReversed()] : [victims]) {
      const suspects = [
        ...loads.filter((each) => loaded.has(each)).map((each) => loadSuspect(each)),
        ...byGroup([...leading, ...ordered].map((test) => testSuspect(test))),
      ];
      const plan = planner.plan(suspects, { file: ordered.at(-1)?.file ?? file });
      for (let runs = 0; runs < times && some.some((finding) => seen.get(finding)?.status !== 'still-fails'); runs += 1)
        note(await probe(plan, { warm: true, clean: runs === 0 }), some, 'still-fails');
    }
  }
  for (const finding of findings) checks.push({ victim: finding.victim, status: 'gone', ...seen.get(finding) });
}
