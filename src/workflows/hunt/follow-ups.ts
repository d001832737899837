import { failureKey, failuresOf } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import { durationOf, type Suspect, suspectKey } from '../../model/suspect.js';
import { HUNT } from '../../search/policy.js';
import type { Diagnosed } from '../diagnose.js';
import { keyOf } from './orders.js';

interface Hunting {
  tests: Suspect[];
  /** Whether a plan may name a test twice. */
  repeats: boolean;
  /** The keys of the failures that have been diagnosed. */
  settled: Set<string>;
  /** Runs an order only to see what fails in it. */
  sample(tests: Suspect[]): Promise<RunRecord>;
  /** Runs an order, and diagnoses what is new. */
  examine(tests: Suspect[]): Promise<void>;
}

/** The polluters before each test or, where they are slow, before every few. */
function beforeEach(polluters: Suspect[], tests: Suspect[]): Suspect[] {
  const affordable = Math.max(HUNT.repeatsMs, durationOf(tests));
  const stride = Math.max(1, Math.ceil((tests.length * durationOf(polluters)) / affordable));
  return tests.flatMap((test, at) => (at % stride === 0 ? [...polluters, test] : [test]));
}

/** A cleaner near a polluter hides most of its victims from most orders, so each polluter is tried on every test. */
export class FollowUps {
  private readonly waiting: Suspect[][] = [];
  private readonly known = new Set<string>();

  constructor(private readonly hunting: Hunting) {}

  note(diagnosed: Diagnosed[]): void {
    for (const { finding, accused } of diagnosed) {
      const key = accused.map(suspectKey).join();
      const canRepeat = this.hunting.repeats && accused.every(({ kind }) => kind !== 'load');
      if (finding.verdict !== 'polluted' || finding.failureAlone || !canRepeat || this.known.has(key)) continue;
      this.known.add(key);
      this.waiting.push(accused);
    }
  }

  async run(): Promise<void> {
    for (let polluters = this.waiting.shift(); polluters; polluters = this.waiting.shift())
      await this.findVictimsOf(polluters);
  }

  private async findVictimsOf(polluters: Suspect[]): Promise<void> {
    const { tests, settled, sample, examine } = this.hunting;
    const own = new Set(polluters.map(keyOf));
    const isOpen = (test: Suspect): boolean => !settled.has(keyOf(test)) && !own.has(keyOf(test));
    const open = tests.filter(isOpen);
    if (open.length === 0) return;
    const failed = new Set(failuresOf(await sample(beforeEach(polluters, open))).map(failureKey));
    // A diagnosis needs an order with each test once. There a victim can be the cleaner for those after it.
    for (let left = open.filter((test) => failed.has(keyOf(test))); left.length > 0; ) {
      await examine([...polluters, ...left]);
      const rest = left.filter(isOpen);
      left = rest.length < left.length ? rest : [];
    }
  }
}
