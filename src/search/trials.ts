import type { Suspect } from '../model/suspect.js';
import type { Lab, Outcome } from './lab.js';
import { MOST_RUNS_FOR_A_DECISION } from './policy.js';
import { holdsCulprits, type Noise, runsOf, type Tally } from './statistics.js';

/** Polluters are found by looking for the failure, setters by looking for a pass. */
export type Sought = 'failed' | 'passed';

/** The outcomes of every plan that has been probed for one victim, so that none is paid for twice. */
export class Trials {
  /** The shortest list that has been hit. */
  smallest: Suspect[] | undefined;
  private readonly missed: Suspect[][] = [];

  constructor(
    readonly lab: Lab,
    readonly target: Sought,
    private readonly outcomes = new Map<string, Outcome[]>(),
  ) {}

  /** The same outcomes, read for the other target. */
  lookingFor(target: Sought): Trials {
    return new Trials(this.lab, target, this.outcomes);
  }

  seen(suspects: Suspect[]): Outcome[] {
    return this.outcomes.get(this.lab.planKey(suspects)) ?? [];
  }

  tally(suspects: Suspect[]): Tally {
    const seen = this.seen(suspects);
    const hits = seen.filter((outcome) => outcome === this.target).length;
    return { hits, misses: seen.length - hits };
  }

  /** Whether this plan has had both outcomes. */
  wavers(suspects: Suspect[]): boolean {
    const { hits, misses } = this.tally(suspects);
    return hits > 0 && misses > 0;
  }

  /** How many misses had all the other candidates, but not this one. */
  missesWithout(suspect: Suspect, candidates: Suspect[]): number {
    return this.missed.filter((list) => candidates.every((other) => list.includes(other) === (other !== suspect)))
      .length;
  }

  record(suspects: Suspect[], outcome: Outcome): void {
    if (outcome !== this.target) this.missed.push(suspects);
    this.outcomes.set(this.lab.planKey(suspects), [...this.seen(suspects), outcome]);
    if (outcome === this.target && suspects.length < (this.smallest?.length ?? Infinity)) this.smallest = suspects;
  }

  /** A new probe. */
  async run(suspects: Suspect[]): Promise<Outcome> {
    const outcome = await this.lab.probe(suspects);
    this.record(suspects, outcome);
    return outcome;
  }

  async hit(suspects: Suspect[]): Promise<boolean> {
    return (await this.run(suspects)) === this.target;
  }

  /** Probes until there are this many runs of the plan. */
  async fill(suspects: Suspect[], runs: number): Promise<Tally> {
    while (runsOf(this.tally(suspects)) < runs) await this.run(suspects);
    return this.tally(suspects);
  }

  /** Whether the list holds the culprits: by one run without noise, else by as many as these odds take. */
  async holds(suspects: Suspect[], noise: Noise | undefined, odds: number): Promise<boolean> {
    return noise ? this.weigh(suspects, noise, odds, { hits: 0, misses: 0 }) : (await this.fill(suspects, 1)).hits > 0;
  }

  /** The same by new runs only, for a list that the luck of its earlier runs may have singled out. */
  holdsAfresh(suspects: Suspect[], noise: Noise, odds: number): Promise<boolean> {
    return this.weigh(suspects, noise, odds, this.tally(suspects));
  }

  private async weigh(suspects: Suspect[], noise: Noise, odds: number, ignored: Tally): Promise<boolean> {
    for (;;) {
      const { hits, misses } = this.tally(suspects);
      const tally = { hits: hits - ignored.hits, misses: misses - ignored.misses };
      const decision = holdsCulprits(tally, noise, odds);
      if (decision !== undefined || runsOf(tally) >= MOST_RUNS_FOR_A_DECISION) return decision ?? false;
      await this.run(suspects);
    }
  }
}
