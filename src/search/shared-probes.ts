// Once one victim has its verdict, others are tested against it together, so that they cost the probes of one
// confirmation and not of a search each. Those that rode along in its probes need only the runs that they lack.
//
// Victims that share a probe can pollute or clean for one another, so the probes run them in opposite orders: what a
// neighbour does to a victim in one order, it cannot do in the other. A victim stays only while every outcome fits.
// Those that drop out lose nothing, since each then gets a search of its own.

import type { Evidence, VerifiedCommand } from '../model/finding.js';
import type { Suspect } from '../model/suspect.js';
import { shuffled } from '../protocol/shuffle.cjs';
import { without } from './confirm.js';
import type { Lab, Outcome } from './lab.js';
import { EXTRA_RUNS_WHEN_WEAKENED, RUNS_TO_FAIL_ALONE, SHARED_RETRIES, STEADY_HITS } from './policy.js';
import type { Diagnosis } from './verdict.js';

/** How each victim did, in the order in which they ran. */
export type Outcomes<Victim> = Map<Victim, Outcome>;

/** How often victims have run in one plan: after the first of them, and in the opposite order. */
export interface Rides {
  forward: number;
  reversed: number;
}

/** The runs that victims have had already, in all of which each has fitted. See company.ts. */
export interface Ridden {
  ridesOf(suspects: Suspect[]): Rides;
  command?: VerifiedCommand;
}

const NO_RIDES: Ridden = { ridesOf: () => ({ forward: 0, reversed: 0 }) };

export interface SharedLab<Victim> extends Pick<Lab, 'prerequisites' | 'planKey'> {
  /** Runs the suspects, then the victims. */
  probe(suspects: Suspect[], victims: Victim[]): Promise<Outcomes<Victim>>;
  /** The order in which they would run, since a group's tests stay together. */
  orderOf(suspects: Suspect[], victims: Victim[]): Victim[];
  /** Like `probe`, through a command that can be printed. */
  verify(suspects: Suspect[], victims: Victim[]): Promise<{ command?: VerifiedCommand; outcomes: Outcomes<Victim> }>;
}

export interface SharedVerdict<Victim> {
  /** The victims that have the same verdict and culprits, in their order. */
  victims: Victim[];
  evidence: Evidence;
  reproduce?: VerifiedCommand;
}

/** The victims that still fit. */
class Remaining<Victim> {
  victims: Victim[];
  private retries = 0;

  constructor(
    victims: Victim[],
    private readonly lab: SharedLab<Victim>,
  ) {
    this.victims = victims;
  }

  /** Keeps those that have this outcome after the suspects, when they run in this order. */
  async require(outcome: Outcome, suspects: Suspect[], order: Victim[] = this.victims): Promise<void> {
    if (order.length > 0) this.keep(outcome, await this.lab.probe(suspects, order));
  }

  /** One victim that cleans or pollutes takes all after it along, so the probe is repeated without the likely one. */
  async requireReversed(outcome: Outcome, suspects: Suspect[]): Promise<void> {
    if (this.victims.length === 0) return;
    const outcomes = await this.lab.probe(suspects, this.victims.toReversed());
    const ran = [...outcomes.keys()];
    const misfits = ran.filter((victim) => outcomes.get(victim) !== outcome);
    if (misfits.length <= 2 || ++this.retries > SHARED_RETRIES) return this.keep(outcome, outcomes);
    const first = ran.indexOf(misfits[0] as Victim);
    const likely = ran.slice(Math.max(0, first - 1), first + 1);
    this.victims = this.victims.filter((victim) => !likely.includes(victim));
    return this.requireReversed(outcome, suspects);
  }

  /**
   * Victims in a culprit's own group run right after it in either direction, so reversing does not part them from the
   * rest. The rest are therefore run once more without them.
   */
  async requireApart(outcome: Outcome, suspects: Suspect[]): Promise<void> {
    let rest = this.victims.toReversed();
    for (;;) {
      const order = this.lab.orderOf(suspects, rest);
      const pinned = order.indexOf(rest[0] as Victim);
      if (pinned <= 0) return;
      rest = order.slice(pinned);
      await this.require(outcome, suspects, rest);
    }
  }

  async verify(suspects: Suspect[]): Promise<VerifiedCommand | undefined> {
    if (this.victims.length === 0) return undefined;
    const { command, outcomes } = await this.lab.verify(suspects, this.victims);
    this.keep('failed', outcomes);
    return command;
  }

  private keep(outcome: Outcome, outcomes: Outcomes<Victim>): void {
    this.victims = this.victims.filter((victim) => (outcomes.get(victim) ?? outcome) === outcome);
  }
}

/**
 * The victims that these culprits pollute too, or set up. `testedBefore` holds those that were tested against another cause
 * before, and so get a second chance to fit by luck; it is added to.
 */
export async function victimsOfCause<Victim>(
  { verdict, culprits }: Pick<Diagnosis, 'verdict' | 'culprits'>,
  victims: Victim[],
  lab: SharedLab<Victim>,
  testedBefore = new Set<Victim>(),
  ridden = NO_RIDES,
): Promise<SharedVerdict<Victim>> {
  const pollutes = verdict === 'polluted';
  const [hit, miss] = pollutes ? (['failed', 'passed'] as const) : (['passed', 'failed'] as const);
  const controls = culprits.map((culprit) => without(culprits, culprit, lab));
  const remaining = new Remaining(victims, lab);
  const unspent = new Map([culprits, ...controls].map((suspects) => [suspects, { ...ridden.ridesOf(suspects) }]));
  // Without its only culprit a victim has nothing before it, so its first run is one of that kind.
  const [only] = controls.length === 1 && controls[0]?.length ? controls : [];
  if (only) (unspent.get(only) as Rides).forward += ridden.ridesOf([]).forward;
  let runs = 0;
  const check = async (outcome: Outcome, suspects: Suspect[]): Promise<void> => {
    const rides = unspent.get(suspects) as Rides;
    const [due, other] = runs % 2 === 0 ? (['forward', 'reversed'] as const) : (['reversed', 'forward'] as const);
    // The first two runs take both orders. After them, either will do.
    const made = [due, ...(runs > 1 ? [other] : [])].find((direction) => rides[direction] > 0);
    if (made) rides[made] -= 1;
    else
      await (due === 'forward' ? remaining.require(outcome, suspects) : remaining.requireReversed(outcome, suspects));
  };
  await check(hit, culprits);
  const entered = remaining.victims;
  const isInDoubt = (): boolean =>
    remaining.victims.length < entered.length || entered.some((one) => testedBefore.has(one));
  for (; runs < STEADY_HITS + (isInDoubt() ? EXTRA_RUNS_WHEN_WEAKENED : 0); runs += 1) {
    // The first probe and the command are among the runs. For setters, the command is a run without them.
    const isFirst = runs === 0;
    const isCommand = runs === 2;
    if (!isFirst && !(isCommand && pollutes)) await check(hit, culprits);
    if (!isCommand || pollutes || culprits.length > 1) for (const control of controls) await check(miss, control);
  }
  await remaining.requireApart(hit, culprits);
  const isWhole = remaining.victims.length === victims.length;
  const reproduce = (isWhole && ridden.command) || (await remaining.verify(pollutes ? culprits : []));
  for (const victim of victims) testedBefore.add(victim);
  const [all, none] = [
    { runs, failed: runs },
    { runs, failed: 0 },
  ];
  const evidence = pollutes ? { withCulprits: all, alone: none } : { withCulprits: none, alone: all };
  return { victims: remaining.victims, evidence, reproduce };
}

/** The victims that fail with nothing beside them but one another. `fileOf` tells which would load the same file alone. */
export async function victimsFailingAnyway<Victim>(
  victims: Victim[],
  lab: SharedLab<Victim>,
  fileOf: (victim: Victim) => string,
  runsAlone = RUNS_TO_FAIL_ALONE,
): Promise<SharedVerdict<Victim>> {
  const remaining = new Remaining(victims, lab);
  // Loading one victim's file may be what breaks another.
  const files = new Set(victims.map(fileOf));
  for (const file of files.size > 1 ? files : [])
    await remaining.require(
      'failed',
      [],
      victims.filter((victim) => fileOf(victim) === file),
    );
  // Tests that each break all the others pass only at either end, so one that passes casts doubt on the rest.
  let [runs, steady, upsets] = [0, 0, 0];
  while (remaining.victims.length > 0 && (runs < runsAlone - 1 || steady < 2)) {
    const before = remaining.victims;
    const order =
      [before, before.toReversed()][steady] ?? shuffled(before, runs, (one) => String(victims.indexOf(one)));
    await remaining.require('failed', [], order);
    runs += 1;
    steady = remaining.victims.length === before.length ? steady + 1 : 0;
    if (steady === 0 && ++upsets > SHARED_RETRIES) remaining.victims = [];
  }
  const reproduce = await remaining.verify([]);
  const evidence = { withCulprits: { runs: 0, failed: 0 }, alone: { runs: runs + 1, failed: runs + 1 } };
  return { victims: remaining.victims, evidence, reproduce };
}
