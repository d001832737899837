// Reads every slot that can be reached from the roots.
import type { WalkBudget } from '../../../../src/protocol/job.cjs';
import { reportProblem } from '../attempt.cjs';
import { elapsed } from '../elapsed.cjs';
import { GETTER, isObject } from '../values/members.cjs';
import type { Baseline } from './baseline.cjs';
import { childrenOf, type Facet, type Place, type Root, TURN, type Walkable } from './facet.cjs';

interface Queue {
  /** A place, with the facet that has waited for this turn. */
  work: [Place, Facet?][];
  next: number;
}

export class Walk {
  private readonly queues: Queue[] = Object.values(TURN).map(() => ({ work: [], next: 0 }));
  private readonly foreign = new Set<object>();
  private spentMs = 0;
  private farRead = 0;

  /** With `farObjects`, it reads only so many objects from the packages' turn on, and of those only what is quick. */
  constructor(
    private readonly graph: Walkable,
    private readonly baseline: Baseline,
    private readonly budget: WalkBudget,
    private readonly farObjects?: number,
  ) {}

  /** Adds what these roots reach to the baseline. An object that is in it already keeps its first reading. */
  extend(roots: Root[]): void {
    const started = elapsed();
    const { places } = this.baseline.paths;
    for (const object of this.graph.foreignObjects?.() ?? []) this.foreign.add(object);
    for (const root of roots) {
      const place = { value: root.value, root, depth: 0, turn: root.turn };
      // Code in the heap has no name of its own, so any other way to it is better.
      if (root.turn === TURN.ownCode || root.turn === TURN.leftOver) this.queues[root.turn]?.work.push([place]);
      else if (!places.has(root.value)) this.enter(place);
    }
    for (let work = this.take(), count = 0; work; work = this.take(), count += 1) {
      if (count % 100 === 0 && this.spentMs + elapsed() - started > 1000 * this.budget.seconds) {
        this.baseline.bounds.add(`${this.budget.seconds} seconds`);
        break;
      }
      this.visit(...work);
    }
    this.spentMs += elapsed() - started;
  }

  private take(): Queue['work'][number] | undefined {
    for (const queue of this.queues) if (queue.next < queue.work.length) return queue.work[queue.next++];
    return undefined;
  }

  private enter(place: Place): void {
    const { paths, bounds } = this.baseline;
    const { objects, levels } = this.budget;
    if (paths.places.size >= objects) bounds.add(`${objects.toLocaleString('en')} objects`);
    else if (place.depth <= (place.root.levels ?? levels)) {
      paths.places.set(place.value, place);
      this.queues[place.turn]?.work.push([place]);
    } else if (place.turn < TURN.lastResort) bounds.add(`${levels} levels`);
  }

  private visit(place: Place, waiting?: Facet): void {
    const { places } = this.baseline.paths;
    if (!places.has(place.value)) places.set(place.value, place);
    if (places.get(place.value) !== place) return;
    for (const facet of waiting ? [waiting] : this.facetsOf(place)) {
      try {
        const turn = waiting || !facet.turnOf ? place.turn : facet.turnOf(place);
        if (turn === undefined) continue;
        if (turn > place.turn) this.queues[turn]?.work.push([place, facet]);
        else this.read(place, facet);
      } catch (thrown) {
        reportProblem(`reading state (${facet.id})`, thrown);
      }
    }
  }

  private facetsOf(place: Place): Facet[] {
    const isFar = this.farObjects !== undefined && place.turn >= TURN.packages;
    if (isFar && (place.turn === TURN.lastResort || this.farRead++ >= (this.farObjects ?? 0))) return [];
    const facets = this.graph.isClosed?.(place) ? [] : this.graph.facetsOf(place);
    return isFar ? facets.filter(({ turnOf }) => !turnOf) : facets;
  }

  private read(owner: Place, facet: Facet): void {
    const contents = facet.readNew ? facet.readNew(owner) : facet.read(owner);
    if (!contents) return;
    if (!facet.isFixed) this.baseline.keep(owner, facet, contents);
    const { paths } = this.baseline;
    let position = -1;
    for (const [key, value] of childrenOf(owner, facet, contents)) {
      position += 1;
      if (!isObject(value) || value === GETTER || paths.places.has(value) || this.foreign.has(value)) continue;
      if (facet.keys === 'paths' && !paths.places.has(key as object)) continue;
      const turn = facet.turnBehind?.(owner, key) ?? owner.turn;
      this.enter({ value, root: owner.root, via: { owner, facet, key, position }, depth: owner.depth + 1, turn });
    }
  }
}
