// A warm process makes probes cheap, and can have outcomes of its own. This file alone decides how far to believe it.
//
// The search and the confirmation run warm. Two clean runs have to agree with them: the victim alone, where no test has
// run before, and the failure in a new process, which the printed command usually shows. Whatever else is unexpected is
// put to a new process too. On a disagreement the work starts again, cold.

import type { RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import type { ProbeEvidence } from '../../search/evidence.js';
import type { Outcome } from '../../search/lab.js';
import { HIGHEST_RATE, LOWEST_RATE, TURNS_TO_DISTRUST_WARM } from '../../search/policy.js';
import { rateOf, runsToSee } from '../../search/statistics.js';
import type { Trials } from '../../search/trials.js';
import type { Tools } from './tools.js';

/** New processes contradict a warm one. All that was concluded from it is void. */
export class WarmMisleads extends Error {}

type Probe = (suspects: Suspect[], mayBeWarm: boolean) => Promise<ProbeEvidence>;

/** Whether the runner forks, and whether the first run was a fork. */
interface Origin {
  forks?: boolean;
  forked?: boolean;
}

/** Where a fork could not stand for the project's command, it is no clean run either. */
export const cleanRunMayBeWarm = ({ forks, forked }: Origin): boolean => !forks || Boolean(forked);

/** Runs the probes of one attempt, and throws `WarmMisleads` when they cannot be believed. */
export class WarmTrust {
  private readonly forks: boolean;
  private readonly startsCold: boolean;
  private readonly firstRunWasWarm: boolean;
  private first: ProbeEvidence | undefined;
  private last: ProbeEvidence | undefined;
  /** Each outcome is put to a new process once. */
  private readonly vouchedFor = new Set<string>();

  constructor(
    private readonly launch: Probe,
    origin: Origin,
    earlier: readonly ProbeEvidence[] = [],
  ) {
    this.forks = Boolean(origin.forks);
    this.firstRunWasWarm = Boolean(origin.forked);
    this.startsCold = !cleanRunMayBeWarm(origin);
    [this.first, this.last] = [earlier[0], earlier.at(-1)];
  }

  /** The first is the victim alone. */
  async probe(suspects: Suspect[]): Promise<ProbeEvidence> {
    const shown = await this.launch(suspects, Boolean(this.first) || !this.startsCold);
    const { alone, warm, outcome } = shown;
    // Unlike a fork, a new worker is what the runner itself starts. If the victim fails there, the command checks that.
    const isSoundAlone = outcome === 'passed' || (!this.forks && outcome !== 'unclear');
    const isExpected =
      outcome === this.first?.outcome || (alone ? !this.first && isSoundAlone : ['passed', 'failed'].includes(outcome));
    this.first ??= shown;
    this.last = shown;
    if (warm && !isExpected) await this.requireWhenCold(suspects, outcome, outcome);
    return shown;
  }

  /** No command has failed after these suspects, though the probes did. */
  async commandDisagrees(suspects: Suspect[]): Promise<void> {
    if (this.last?.warm) await this.requireWhenCold(suspects, 'failed', 'command');
  }

  /** For a verdict without a command: the shortest list that has failed must do so in a new process, if none has yet. */
  async requireFailureWhenCold(trials: Trials): Promise<void> {
    if (!this.firstRunWasWarm) return;
    const { smallest } = trials;
    const tries = smallest
      ? runsToSee(Math.min(HIGHEST_RATE, Math.max(LOWEST_RATE, rateOf(trials.tally(smallest)))))
      : 0;
    for (let run = 0; smallest && run < tries; run += 1)
      if ((await this.launch(smallest, false)).outcome === 'failed') return;
    throw new WarmMisleads();
  }

  private async requireWhenCold(suspects: Suspect[], whenWarm: Outcome, occasion: string): Promise<void> {
    if (this.vouchedFor.has(occasion)) return;
    this.vouchedFor.add(occasion);
    for (let turn = 0; turn < TURNS_TO_DISTRUST_WARM; turn += 1) {
      const warm = turn % 2 === 1;
      const agrees = (await this.launch(suspects, warm)).outcome === whenWarm;
      if (agrees !== warm) return;
    }
    throw new WarmMisleads();
  }
}

/** Does the work, and does it again with less warmth each time that this has misled it. */
export async function againIfMisled<Value>(
  tools: Pick<Tools, 'warmProcesses' | 'progress'>,
  work: () => Promise<Value>,
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof WarmMisleads)) throw error;
    tools.warmProcesses.giveUp();
    tools.progress.show({ type: 'notice', code: 'starting-again-cold' });
    return againIfMisled(tools, work);
  }
}

/** A run of a whole order may be warm only if it shows what `isEnough` asks for. Anything else takes a new process. */
export async function warmIfEnough(
  run: (mayBeWarm: boolean) => Promise<RunRecord>,
  isEnough: (record: RunRecord) => boolean,
): Promise<RunRecord> {
  const record = await run(true);
  return record.warm && !isEnough(record) ? run(false) : record;
}
