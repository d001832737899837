import type { Suspect } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import { testKey } from '../../protocol/test-key.cjs';
import { type ProbeEvidence, quickestLaunch, variantsOf } from '../../search/evidence.js';
import type { Lab } from '../../search/lab.js';
import { PROBES_AFTER, VARIANTS_BEFORE_LOOSENING } from '../../search/policy.js';
import { sensorPays } from '../../search/sensor.js';
import { type Experiment, limitsOf, probeVictim } from './experiment.js';
import type { Tools } from './tools.js';
import { verifyCommand } from './verify-command.js';
import { victimSensor } from './victim-sensor.js';
import { WarmTrust } from './warm-trust.js';

export type LabTools = Pick<Tools, 'open' | 'sandbox' | 'progress' | 'settings'>;

/** Breaks off an attempt whose failure has new values in each run. */
export class MessageVaries extends Error {}

export interface SerialLab extends Lab {
  /** What each probe so far has shown, in order. */
  evidence: readonly ProbeEvidence[];
  trust: WarmTrust;
}

/** The search's way into the user's project: each probe runs its suspects one after another, then the victim. */
export function serialLab(tools: LabTools, experiment: Experiment): SerialLab {
  const { run, victim, end, method } = experiment;
  const { traits, history, planner } = run;
  const evidence: ProbeEvidence[] = [];
  const launchCost = (): number => quickestLaunch(evidence) ?? history.bootCost;
  const launch = (suspects: Suspect[], mayBeWarm: boolean): Promise<ProbeEvidence> =>
    probeVictim(experiment, suspects, {
      warm: mayBeWarm && method.shortcuts,
      clean: evidence.length === 0,
      limits: limitsOf(experiment, evidence),
    });
  const trust = new WarmTrust(launch, { forks: traits.forks, forked: history.run.forked });
  return {
    evidence,
    trust,
    get launchCost() {
      return launchCost();
    },
    hooksOnly: traits.hooksOnly,
    jobs: method.shortcuts && !method.restore ? tools.settings.jobs : 1,
    async probe(suspects) {
      const shown = await trust.probe(suspects);
      evidence.push(shown);
      if (shown.outcome === 'different' && variantsOf(victim.message, evidence) >= VARIANTS_BEFORE_LOOSENING)
        throw new MessageVaries();
      return shown.outcome;
    },
    planKey(suspects) {
      const { files, steps } = planner.plan(suspects, end);
      return digest([files, steps.map((step) => (step.hooksOnly ? [testKey(step)] : testKey(step)))]);
    },
    prerequisites: (file) => planner.companionsOf(file),
    async verify(suspects, tries) {
      const verification = await verifyCommand(tools, experiment, suspects, tries);
      if (!verification.verified) await trust.commandDisagrees(suspects);
      return verification;
    },
    sensor(suspects) {
      const pays = traits.repeats && sensorPays(suspects, launchCost(), traits.staysWarm && method.shortcuts);
      return pays ? victimSensor(experiment, limitsOf(experiment, evidence)) : undefined;
    },
    onPhase(code, suspectsLeft) {
      const { startedAt, endedAt, tests } = history.run;
      const testsMs = (suspectsLeft * (endedAt - startedAt - history.bootCost)) / Math.max(1, tests.length);
      const launches = code === 'measuring' ? undefined : Math.log2(suspectsLeft + 1) + PROBES_AFTER[code];
      const secondsLeft = launches && (launches * launchCost() + testsMs) / 1000;
      tools.progress.show({ type: 'phase', code, suspectsLeft, secondsLeft });
    },
  };
}
