// Plants one dependency that the default order does not show, and counts the suite runs until an order exposes it.
import seedrandom from 'seedrandom';
import { shuffleGroups } from '../../src/model/groups.js';
import { type Suspect, testSuspect } from '../../src/model/suspect.js';
import { huntOrders } from '../../src/workflows/hunt/orders.js';
import { positionsOf } from '../../test/support/simulated-suite.js';
import { mean } from '../averages.js';
import { TESTS_IN_A_FILE } from '../suites/project.js';

const HUNT = { tests: 200, mostOrders: 100 };

interface Dependency {
  label: string;
  brittle?: boolean;
  /** The first run sees the culprit change state. */
  visible?: boolean;
  cleaners?: number;
}

export interface Hunted {
  label: string;
  hunt: { mean: number; worst: number };
  shuffles: { mean: number; worst: number };
}

const DEPENDENCIES: Dependency[] = [
  { label: 'a polluter' },
  { label: 'a brittle test', brittle: true },
  { label: 'a visible polluter, 3 cleaners', visible: true, cleaners: 3 },
  { label: 'an opaque one, 3 cleaners', cleaners: 3 },
];

function plant(
  { brittle, visible, cleaners = 0 }: Dependency,
  random: () => number,
): { tests: Suspect[]; exposes(order: Suspect[]): boolean } {
  for (;;) {
    const roles = Array.from({ length: 2 + cleaners }, () => Math.floor(random() * HUNT.tests));
    const [victim = 0, culprit = 0] = roles;
    const exposes = (order: Suspect[]): boolean => {
      const cast = positionsOf(order).filter((test) => roles.includes(test));
      return cast.includes(victim) && (cast[cast.indexOf(victim) - 1] === culprit) !== Boolean(brittle);
    };
    const tests = Array.from({ length: HUNT.tests }, (_, index): Suspect => {
      const suspect = testSuspect({ file: `file${Math.floor(index / TESTS_IN_A_FILE)}`, name: [`${index}`], index });
      return visible && index === culprit ? { ...suspect, changed: ['state'] } : suspect;
    });
    if (new Set(roles).size === roles.length && !exposes(tests)) return { tests, exposes };
  }
}

/** The default order counts as one run, an order of part of the suite as that part, and a repeat as nothing. */
function runsUntil(exposes: (order: Suspect[]) => boolean, tests: Suspect[], orders: Iterable<Suspect[]>): number {
  const done = new Set([positionsOf(tests).join()]);
  let runs = 1;
  for (const order of orders) {
    const key = positionsOf(order).join();
    if (!done.has(key)) runs += order.length / tests.length;
    done.add(key);
    if (exposes(order)) break;
  }
  return runs;
}

function* ordersOfHunt(tests: Suspect[]): Iterable<Suspect[]> {
  for (const order of huntOrders({ tests, sharesMemory: true }, HUNT.mostOrders)) yield order.tests;
}

function* randomOrders(tests: Suspect[], random: () => number): Iterable<Suspect[]> {
  for (let count = 0; count < HUNT.mostOrders; count += 1) yield shuffleGroups(tests, Math.floor(random() * 2 ** 31));
}

export function simulateHunt(count: number): Hunted[] {
  return DEPENDENCIES.map((dependency) => {
    const random = seedrandom.alea(dependency.label);
    const plants = Array.from({ length: count }, () => plant(dependency, random));
    const summarise = (ordersOf: (tests: Suspect[]) => Iterable<Suspect[]>): Hunted['hunt'] => {
      const runs = plants.map(({ tests, exposes }) => runsUntil(exposes, tests, ordersOf(tests)));
      return { mean: mean(runs), worst: Math.max(...runs) };
    };
    return {
      label: dependency.label,
      hunt: summarise(ordersOfHunt),
      shuffles: summarise((tests) => randomOrders(tests, random)),
    };
  });
}
