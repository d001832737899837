import { attempt, reportProblem } from '../attempt.cjs';
import { ABSENT } from '../values/members.cjs';
import type { Contents, Difference, Facet, Place } from './facet.cjs';
import { Paths } from './paths.cjs';

interface Reading {
  owner: Place;
  facet: Facet;
  contents: Contents;
}

function isSame({ same = Object.is }: Facet, before: unknown, after: unknown): boolean {
  return before === ABSENT || after === ABSENT ? before === after : same(before, after);
}

const heldIn = (contents: Contents, key: unknown): unknown => (contents.has(key) ? contents.get(key) : ABSENT);

/** What some facets of some objects held at the start, to compare them with later. */
export class Baseline {
  readonly paths = new Paths();
  /** The bounds that kept it from being whole. */
  readonly bounds = new Set<string>();
  private readonly readings: Reading[] = [];
  private readonly owners = new Set<object>();

  keep(owner: Place, facet: Facet, contents: Contents): void {
    this.readings.push({ owner, facet, contents });
    this.owners.add(owner.value);
  }

  has(object: object): boolean {
    return this.owners.has(object);
  }

  idOf(difference: Difference): string {
    return JSON.stringify(this.paths.toSlot(difference));
  }

  /** With `moveOn`, what was found becomes the baseline. */
  differences({ moveOn = false } = {}): Difference[] {
    const found: Difference[] = [];
    const add = (difference: Difference): void => {
      if (this.paths.keyOf(difference) === undefined || difference.facet.ignores?.(difference, found)) return;
      found.push(difference);
    };
    for (const reading of this.readings) {
      const { owner, facet, contents } = reading;
      try {
        if (facet.isUnchanged?.(owner, contents)) continue;
        const now = facet.read(owner) ?? new Map();
        compare(reading, now, add);
        if (moveOn) reading.contents = now;
      } catch (thrown) {
        reportProblem(`comparing state (${facet.id})`, thrown);
      }
    }
    return found;
  }
}

function compare({ owner, facet, contents }: Reading, now: Contents, add: (difference: Difference) => void): void {
  let [position, kept] = [0, 0];
  for (const [key, before] of contents) {
    const after = heldIn(now, key);
    if (after !== ABSENT) kept += 1;
    if (!isSame(facet, before, after)) add({ owner, facet, key, position, before, after });
    position += 1;
  }
  if (facet.readNew || kept === now.size) return;
  position = 0;
  for (const [key, after] of now) {
    if (!contents.has(key)) add({ owner, facet, key, position: --position, before: ABSENT, after });
  }
}

/** Puts these back, and gives those that read as they did before. */
export function undo(differences: Difference[]): Difference[] {
  // What is described as a whole, such as a page, goes last: its parts may have put it right already.
  const inOrder = differences.toSorted(
    (left, right) => Number(!!left.owner.root.facets) - Number(!!right.owner.root.facets),
  );
  for (const difference of inOrder) {
    const { facet } = difference;
    if (!facet.isLasting?.(difference)) attempt(`restoring state (${facet.id})`, () => facet.restore?.(difference));
  }
  return readingAsBefore(differences);
}

/** Makes these changes again, where nothing has touched the slot since it was undone. */
export function redo(undone: Difference[]): void {
  undo(readingAsBefore(undone).map((one) => ({ ...one, before: one.after, after: one.before })));
}

function readingAsBefore(differences: Difference[]): Difference[] {
  let last: Reading | undefined;
  return differences.filter(({ owner, facet, key, before }) => {
    if (last?.owner !== owner || last.facet !== facet) {
      const contents = attempt(`checking restored state (${facet.id})`, () => facet.read(owner) ?? new Map());
      last = contents && { owner, facet, contents };
    }
    return last !== undefined && isSame(facet, before, heldIn(last.contents, key));
  });
}

/** Whether it reads otherwise each time, as some members of Bun's built-ins do. */
export function changesByItself({ owner, facet, key, after }: Difference): boolean {
  return (
    Boolean(owner.root.skips) && facet.id === '' && !isSame(facet, after, heldIn(facet.read(owner) ?? new Map(), key))
  );
}
