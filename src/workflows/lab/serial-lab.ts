import type { Progress } from '../../model/progress.js';
import type { RunHistory } from '../../model/run-history.js';
import type { Suspect } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import { testKey } from '../../protocol/test-key.cjs';
import type { ProbeEvidence } from '../../search/evidence.js';
import { castsDoubtOnWarm, quickestLaunch, variantsOf } from '../../search/evidence.js';
import type { Lab } from '../../search/lab.js';
import { VARIANTS_BEFORE_LOOSENING } from '../../search/policy.js';
import { ForksMislead } from '../forks-mislead.js';
import type { Experiment } from './experiment.js';
import { conditionsOf, probeVictim, runsWarm } from './experiment.js';
import type { Tools } from './tools.js';
import { verifyCommand } from './verify-command.js';
import { sensorPays, victimSensor } from './victim-sensor.js';
import { differsWhenCold } from './warm-trust.js';

/** Breaks off an attempt whose failure has new values in each run. */
export class MessageVaries extends Error {}

/** Breaks off an attempt in which a warm process gives another outcome than a new one. */
export class WarmMisleads extends Error {}

export interface SerialLab extends Lab {
  /** What each probe so far has shown, in order. */
  evidence: readonly ProbeEvidence[];
}

function showPhase(
  progress: Progress,
  history: RunHistory,
  launchCost: number,
  phase: string,
  suspectsLeft: number,
): void {
  const probesLeft = Math.log2(suspectsLeft + 1) + (phase === 'confirming' ? 4 : 7);
  const { run, bootCost } = history;
  const perTest = (run.endedAt - run.startedAt - bootCost) / Math.max(1, run.tests.length);
  const secondsLeft = phase === 'measuring' ? undefined : (probesLeft * launchCost + suspectsLeft * perTest) / 1000;
  progress.show({ type: 'phase', phase, suspectsLeft, secondsLeft });
}

/** The search's way into the user's project: each probe runs its suspects one after another, then the victim. */
export function serialLab(tools: Tools, experiment: Experiment): SerialLab {
  const { run, victim, end, method } = experiment;
  const { traits } = tools.open.adapter;
  const warm = runsWarm(tools, method);
  const { forked = false } = run.history.run;
  const evidence: ProbeEvidence[] = [];
  let crossChecked = false;
  const launchCost = (): number => quickestLaunch(evidence) ?? run.history.bootCost;
  /** Later probes are measured against this one. Where a fork could not serve the first run, it does not serve this. */
  const probeFirst = async (suspects: Suspect[]): Promise<ProbeEvidence> => {
    const startsWarm = warm && (forked || !traits.forks);
    const shown = await probeVictim(tools.prober, experiment, suspects, conditionsOf(experiment, startsWarm));
    if (!startsWarm || shown.outcome === 'passed') return shown;
    if (!(await differsWhenCold(tools, experiment, suspects, shown.outcome))) return shown;
    if (forked) throw new ForksMislead();
    tools.warmProcesses.giveUp('the victim had another outcome in it than in a new process');
    return probeVictim(tools.prober, experiment, suspects);
  };
  return {
    evidence,
    get launchCost() {
      return launchCost();
    },
    hooksOnly: traits.hooksOnly,
    jobs: method.shortcuts && !method.restore ? tools.settings.jobs : 1,
    async probe(suspects) {
      const conditions = conditionsOf(experiment, warm, evidence);
      const shown = await (evidence.length > 0
        ? probeVictim(tools.prober, experiment, suspects, conditions)
        : probeFirst(suspects));
      if (warm && !crossChecked && castsDoubtOnWarm(evidence, shown)) {
        crossChecked = true;
        const cold = await probeVictim(tools.prober, experiment, suspects, { ...conditions, warm: false });
        if (cold.outcome !== shown.outcome) throw forked ? new ForksMislead() : new WarmMisleads();
      }
      evidence.push(shown);
      if (shown.outcome === 'different' && variantsOf(victim.message, evidence) >= VARIANTS_BEFORE_LOOSENING)
        throw new MessageVaries();
      return shown.outcome;
    },
    planKey(suspects) {
      const { files, steps } = run.planner.plan(suspects, end);
      return digest([files, steps.map((step) => (step.hooksOnly ? [testKey(step)] : testKey(step)))]);
    },
    prerequisites: (file) => run.planner.companionsOf(file),
    async verify(suspects, tries) {
      const verification = await verifyCommand(tools, experiment, suspects, tries);
      if (forked && warm && !verification.verified && (await differsWhenCold(tools, experiment, suspects, 'failed')))
        throw new ForksMislead();
      return verification;
    },
    sensor(suspects) {
      if (!traits.repeats || !sensorPays(suspects, launchCost(), warm)) return undefined;
      return victimSensor(tools.prober, experiment, conditionsOf(experiment, warm, evidence));
    },
    onPhase: (phase, suspectsLeft) => showPhase(tools.progress, run.history, launchCost(), phase, suspectsLeft),
  };
}
