// One leak usually breaks many tests. While one victim, the lead, is searched for, the others ride along in its probes.
// A rider stays for as long as it has the lead's outcome, so the runs that confirm the lead confirm it too.
//
// A rider can change the lead's outcome in two ways. It may run before the lead, but only in a repeat, so a surprise
// there voids just that run. And its file may load before the lead runs, which makes a probe inexact. Such probes are
// believed until the first surprise. Then the lead is searched for again, by itself.

import type { Outcome } from './lab.js';
import type { Outcomes, Rides } from './shared-probes.js';

/** The riders may have changed the lead's outcome. All that was concluded beside them is void. */
export class CompanyMisleads extends Error {}

/** Keeps the books on who rides, and on what each plan has shown. A plan goes by its `planKey`. */
export class Company<Victim> {
  /** A rider has dropped out after it had fitted, so some of the rest may fit by luck. */
  isInDoubt = false;
  private readonly rides = new Map<string, Rides>();
  private readonly ofLead = new Map<string, Outcome>();
  private hasFailed = false;
  private isInexact = false;
  private mayReverse = true;

  constructor(public riders: Victim[]) {}

  ridesOf(plan: string): Rides {
    return this.rides.get(plan) ?? { forward: 0, reversed: 0 };
  }

  /** Each plan's runs take turns, so that no victim is always behind another. */
  isDueReversed(plan: string): boolean {
    const { forward, reversed } = this.ridesOf(plan);
    return this.mayReverse && (forward + reversed) % 2 === 1;
  }

  /** Whether the lead has had its usual outcome behind the riders. If not, it stays in front from here on. */
  bearsReversal(plan: string, outcome: Outcome): boolean {
    this.mayReverse = outcome === this.ofLead.get(plan);
    return this.mayReverse;
  }

  /** Takes the lead's outcome in any probe. The first is the lead alone, which is to pass. */
  leadHad(plan: string, outcome: Outcome, isExact: boolean): void {
    const expected = this.ofLead.size === 0 ? 'passed' : (this.ofLead.get(plan) ?? outcome);
    this.isInexact ||= !isExact;
    this.ofLead.set(plan, outcome);
    if (outcome !== expected || outcome === 'different' || outcome === 'unclear') this.dismiss();
  }

  ridersHad(plan: string, outcomes: Outcomes<Victim>, direction: keyof Rides): void {
    const outcome = this.ofLead.get(plan);
    const staying = this.riders.filter((rider) => outcomes.get(rider) === outcome);
    this.isInDoubt ||= this.hasFailed && staying.length < this.riders.length;
    this.hasFailed ||= outcome === 'failed';
    this.riders = staying;
    const rides = this.ridesOf(plan);
    this.rides.set(plan, { ...rides, [direction]: rides[direction] + 1 });
  }

  /** The lead goes on by itself, unless something may rest on its riders. */
  dismiss(): void {
    if (this.isInexact) throw new CompanyMisleads();
    this.riders = [];
  }
}
