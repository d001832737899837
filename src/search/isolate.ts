import type { VerifiedCommand } from '../model/finding.js';
import type { Suspect } from '../model/suspect.js';
import { confirmNoisy, confirmSteady } from './confirm.js';
import { narrow } from './narrow.js';
import { measureNoise } from './noise.js';
import { NOISY_ROUNDS, SEARCH_ODDS, STEADY_HITS } from './policy.js';
import { rateOf, runsToSee } from './statistics.js';
import type { Trials } from './trials.js';

export interface Isolated {
  culprits: Suspect[];
  reproduce: VerifiedCommand | undefined;
}

/** Runs the command that is to be printed: the culprits and the victim, or a brittle victim alone. */
async function verify(culprits: Suspect[], trials: Trials, tries: number): Promise<VerifiedCommand | undefined> {
  const plan = trials.target === 'failed' ? culprits : [];
  const { verified, passes } = await trials.lab.verify(plan, tries);
  if (verified) trials.record(plan, 'failed');
  // A command that passed may differ from a probe in some way, or may show that the hits so far were luck.
  const doubts = tries === 1 ? Math.min(passes, 1) * STEADY_HITS : 0;
  for (let run = 0; verified && run < doubts; run += 1) if ((await trials.run(plan)) !== 'failed') return undefined;
  return verified;
}

/** Finds the culprits on the assumption that a plan always has the same outcome. Undefined if that is in doubt. */
export async function isolateSteady(
  suspects: Suspect[],
  trials: Trials,
  guesses: Suspect[][] = [],
  testedForOtherCause = false,
): Promise<Isolated | undefined> {
  if (suspects.length === 0 || trials.wavers([])) return undefined;
  const narrowed = await narrow(suspects, trials, { guesses });
  if (!narrowed) return undefined;
  trials.lab.onPhase?.('confirming', narrowed.candidates.length);
  // For polluters, the run of the printed command is the last of the hits.
  const hits = STEADY_HITS - Number(trials.target === 'failed');
  const extra = Number(testedForOtherCause || (narrowed.quick && narrowed.candidates.length === 1));
  const culprits = await confirmSteady(narrowed.candidates, trials, { hits, firstHitMade: narrowed.checked, extra });
  const reproduce = culprits && (await verify(culprits, trials, 1));
  return culprits && reproduce && { culprits, reproduce };
}

/** Finds culprits that work only some of the time, or on top of a flaky victim; or says why there are none. */
export async function isolateNoisy(
  suspects: Suspect[],
  trials: Trials,
): Promise<Isolated | 'chance' | 'gone' | 'unconfirmed'> {
  for (let round = 0; round < NOISY_ROUNDS.rounds; round += 1) {
    const measured = await measureNoise(suspects, trials, round);
    if (measured.finding !== 'difference') return measured.finding;
    const { noise } = measured;
    // Earlier runs are kept, so a round that asks for better odds pays only for the difference.
    const narrowed = await narrow(measured.suspects, trials, {
      noise,
      odds: SEARCH_ODDS * NOISY_ROUNDS.oddsFactor ** round,
    });
    if (!narrowed) continue;
    trials.lab.onPhase?.('confirming', narrowed.candidates.length);
    const culprits = await confirmNoisy(narrowed.candidates, trials, noise);
    if (!culprits) continue;
    const rate = trials.target === 'failed' ? rateOf(trials.tally(culprits)) : 1 - rateOf(trials.tally([]));
    return { culprits, reproduce: await verify(culprits, trials, 1 + runsToSee(rate)) };
  }
  return 'unconfirmed';
}
