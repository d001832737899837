import seedrandom from 'seedrandom';
import { HUNT } from '../../search/policy.js';

/** Counts the ordered pairs of tests of which the first has run before the second: all of them, or a sample. */
export class Coverage<Test> {
  private open: [Test, Test][];
  private readonly total: number;

  /** Pairs are formed within each set of tests that can reach one another. */
  constructor(sets: Test[][]) {
    const all = sets.reduce((sum, { length }) => sum + length * (length - 1), 0);
    const random = seedrandom.alea('pairs');
    this.open = sets.flatMap((tests) => {
      const count = tests.length * (tests.length - 1);
      const wanted = all <= HUNT.pairsSampled ? count : Math.ceil((count / all) * HUNT.pairsSampled);
      return Array.from({ length: wanted }, (_, at): [Test, Test] => {
        const number = wanted === count ? at : Math.floor(random() * count);
        const first = number % tests.length;
        return [tests[first] as Test, tests[(first + 1 + Math.floor(number / tests.length)) % tests.length] as Test];
      });
    });
    this.total = this.open.length;
  }

  add(order: Test[]): void {
    const positions = new Map(order.map((test, at) => [test, at]));
    this.open = this.open.filter(
      ([first, second]) => !((positions.get(first) ?? Infinity) < (positions.get(second) ?? -1)),
    );
  }

  get share(): number {
    return this.total === 0 ? 1 : Math.floor(1000 * (1 - this.open.length / this.total)) / 1000;
  }
}
