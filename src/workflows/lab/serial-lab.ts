import { hasNoHookBeyond } from '../../model/groups.js';
import type { Suspect } from '../../model/suspect.js';
import { type ProbeEvidence, quickestLaunch, variantsOf } from '../../search/evidence.js';
import type { Lab, Verification } from '../../search/lab.js';
import { PROBES_AFTER, VARIANTS_BEFORE_LOOSENING } from '../../search/policy.js';
import { sensorPays } from '../../search/sensor.js';
import { type Experiment, limitsOf, planKeyOf, probeVictim } from './experiment.js';
import type { PlanOptions } from './failing-run.js';
import type { Probed, Riders } from './riders.js';
import { surveying } from './survey.js';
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
  commands: readonly Verification[];
  trust: WarmTrust;
}

/** What a lab starts with: the victims that ride along, and the probes that have been made already. */
export interface Start {
  riders?: Riders;
  earlier?: readonly ProbeEvidence[];
}

/** The search's way into the user's project: each probe runs its suspects one after another, then the victim. */
export function serialLab(tools: LabTools, experiment: Experiment, { riders, earlier = [] }: Start = {}): SerialLab {
  const { run, victim, end, method } = experiment;
  const { traits, history, planner } = run;
  const evidence = [...earlier];
  const commands: Verification[] = [];
  const launchCost = (): number => quickestLaunch(evidence) ?? history.bootCost;
  const probed = async (suspects: Suspect[], more: PlanOptions): Promise<Probed> => {
    const options = { clean: evidence.length === 0, limits: limitsOf(experiment, evidence), ...more };
    return (
      riders?.probe(experiment, suspects, options) ?? {
        shown: await probeVictim(experiment, suspects, options),
        take() {},
      }
    );
  };
  const launch = async (suspects: Suspect[], mayBeWarm: boolean): Promise<ProbeEvidence> => {
    const { shown, take } = await probed(suspects, { warm: mayBeWarm && method.shortcuts });
    take();
    return shown;
  };
  const trust = new WarmTrust(launch, { forks: traits.forks, forked: history.run.forked }, earlier);
  const variants = (): number => variantsOf(victim.message, evidence);
  return {
    evidence,
    commands,
    trust,
    get launchCost() {
      return launchCost();
    },
    hooksOnly: traits.hooksOnly,
    sharesHooks: (test) => end.step !== undefined && hasNoHookBeyond(test, end.step),
    jobs: method.shortcuts && !method.restore ? tools.settings.jobs : 1,
    async probe(suspects) {
      const shown = await trust.probe(suspects);
      const isFirstVariant = shown.outcome === 'different' && variants() === 0;
      evidence.push(shown);
      if (shown.outcome !== 'different' || variants() === 0) return shown.outcome;
      // The same plan once more tells values that are new in each run from those that follow from the plan.
      if (isFirstVariant) evidence.push(await trust.probe(suspects));
      if (variants() >= (isFirstVariant ? 2 : VARIANTS_BEFORE_LOOSENING)) throw new MessageVaries();
      return shown.outcome;
    },
    async probeAndSurvey(suspects, expected) {
      const beside = riders?.staying.map(({ test }) => test) ?? [];
      const options = tools.settings.explain && surveying(experiment, suspects, beside);
      if (!options) return undefined;
      const { shown, take } = await probed(suspects, options);
      if (shown.outcome !== expected) return false;
      take();
      evidence.push(shown);
      return true;
    },
    planKey: (suspects) => planKeyOf(experiment, suspects),
    prerequisites: (file) => planner.companionsOf(file),
    async verify(suspects, tries) {
      const shared = await riders?.verify(tools, experiment, suspects);
      const verification = shared?.verified ? shared : await verifyCommand(tools, experiment, suspects, tries);
      commands.push(verification);
      if (!verification.verified) {
        riders?.dismiss();
        await trust.commandDisagrees(suspects);
      }
      return { ...verification, passes: verification.passes + (shared?.passes ?? 0) };
    },
    sensor(suspects) {
      const pays = traits.repeats && sensorPays(suspects, launchCost(), traits.staysWarm && method.shortcuts);
      return pays ? victimSensor(experiment, limitsOf(experiment, evidence)) : undefined;
    },
    onPhase(code, suspectsLeft) {
      riders?.onPhase(code);
      const { startedAt, endedAt, tests } = history.run;
      const testsMs = (suspectsLeft * (endedAt - startedAt - history.bootCost)) / Math.max(1, tests.length);
      const launches = code === 'measuring' ? undefined : Math.log2(suspectsLeft + 1) + PROBES_AFTER[code];
      const secondsLeft = launches && (launches * launchCost() + testsMs) / 1000;
      tools.progress.show({ type: 'phase', code, suspectsLeft, secondsLeft });
    },
  };
}
