import type { Failure } from '../../model/failure.js';
import { failureKey, failuresOf } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { isUnder } from '../../model/groups.js';
import { RunHistory } from '../../model/run-history.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim } from '../../model/victim-result.js';
import type { Plan } from '../../protocol/job.cjs';
import type { Diagnosed, Focus } from '../diagnose.js';
import { diagnoseByCause } from '../diagnose.js';
import { failingOrderOf } from '../findings/failing-order.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { suiteReader } from '../reproduce/run-suite.js';
import { weighServers } from '../triage/server-writers.js';

/** The part of the run that led up to each lane's last victim. Other lanes count only where a culprit ran in one. */
function plansWithout({ history, planner }: FailingRun, victims: Failure[], culprits: Suspect[]): Plan[] {
  const mended = history.without(culprits);
  const lastOfLane = new Map(victims.map((victim) => [victim.lane, victim]));
  const ownFiles = new Set(history.run.loads.flatMap(({ lane, file }) => (lastOfLane.has(lane) ? file : [])));
  const staysInLanes = culprits.every(({ file }) => ownFiles.has(file));
  return [...lastOfLane.values()].map((victim) => {
    const step =
      victim.kind === 'test'
        ? victim.test
        : history.run.declared.find(
            ({ file, name }) => file === victim.file && isUnder(name, victim.name.slice(0, -1)),
          );
    const sets = mended.suspectSets(victim, step);
    return planner.plan((staysInLanes ? sets[0] : sets.at(-1)) ?? [], { file: victim.file, step });
  });
}

/** The accused, each hook without the named ones around it that its finding has ruled out. */
function blamedIn({ finding, accused }: Diagnosed): Suspect[] {
  const names = finding.culprits.flatMap(({ hooks = [] }) => hooks.map(({ definition }) => definition?.name));
  return accused.map((suspect) => {
    if (suspect.kind !== 'hook') return suspect;
    const groupHooks = suspect.test.groupHooks?.filter(({ definition }) => names.includes(definition?.name));
    return { ...suspect, test: { ...suspect.test, groupHooks } };
  });
}

/** For `--all`: runs the failing order without the polluters found, and diagnoses what still fails, until nothing does. */
async function addOtherCulprits(tools: Tools, run: FailingRun, diagnosed: Map<Failure, Diagnosed>): Promise<void> {
  const polluted = [...diagnosed].filter(([, { finding }]) => finding.verdict === 'polluted');
  const open = new Map(polluted.map(([failure, { finding }]) => [failureKey(failure), { failure, finding }]));
  const found = new Set(polluted.flatMap(([, each]) => blamedIn(each)));
  const quiet = { ...tools, settings: { ...tools.settings, explain: false } };
  while (open.size > 0) {
    const again = new Map<Failure, Diagnosed>();
    const passed = new Set<string>();
    const victims = [...open.values()].map(({ failure }) => failure);
    for (const plan of plansWithout(run, victims, [...found])) {
      tools.progress.show({ type: 'phase', phase: 'running the order without the culprits' });
      const request = { mode: 'plan', ...plan, seed: run.seed, inspect: { task: 'changes' } } as const;
      const conditions = { limits: { total: run.timeLimit } };
      const rest = await tools.prober.job(request, conditions, suiteReader('mended'));
      const history = new RunHistory({ ...rest, declared: run.history.run.declared }, run.history);
      const failures = failuresOf(rest).filter((failure) => open.has(failureKey(failure)));
      for (const victim of victims) if (readVictim(rest, victim).status === 'passed') passed.add(failureKey(victim));
      await diagnoseByCause(quiet, { ...run, history }, failures, again);
    }
    const results = new Map([...again].map(([failure, result]) => [failureKey(failure), result]));
    for (const [key, { finding }] of open) {
      const next = results.get(key);
      const sets = [finding.culprits, ...(finding.otherCulprits ?? [])].map((set) => JSON.stringify(set));
      const isNew = next?.finding.verdict === 'polluted' && !sets.includes(JSON.stringify(next.finding.culprits));
      if (isNew) {
        finding.otherCulprits = [...(finding.otherCulprits ?? []), next.finding.culprits];
        for (const culprit of blamedIn(next)) found.add(culprit);
      } else {
        if (next || passed.has(key))
          finding.notes.push({ code: next ? 'fails-without-culprits' : 'no-further-polluter' });
        else finding.notes.push({ code: 'not-run-without-culprits' });
        open.delete(key);
      }
    }
  }
}

/** Appends a finding for each failure, in their order. When it is interrupted, it appends what is known, and throws. */
export async function diagnoseAll(
  tools: Tools,
  run: FailingRun,
  failures: Failure[],
  findings: Finding[],
  focus?: Focus,
): Promise<Map<Failure, Diagnosed>> {
  const diagnosed = new Map<Failure, Diagnosed>();
  try {
    await diagnoseByCause(tools, run, failures, diagnosed, focus);
    if (tools.settings.all) await addOtherCulprits(tools, run, diagnosed);
    return diagnosed;
  } finally {
    const failingOrder = failingOrderOf(tools.open, run);
    for (const failure of failures) {
      const { finding, accused = [] } = diagnosed.get(failure) ?? {};
      if (!finding) continue;
      weighServers(tools, run.history, failure, finding, accused);
      findings.push({ ...finding, failingOrder });
    }
  }
}
