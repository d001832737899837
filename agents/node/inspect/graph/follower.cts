// Reads only the objects that hold some known slots, which is much quicker than the walk.
import { attempt } from '../attempt.cjs';
import { isObject } from '../values/members.cjs';
import type { Baseline } from './baseline.cjs';
import { type Contents, childrenOf, type Facet, type Place, type Root, type Walkable } from './facet.cjs';
import type { Path, Step } from './paths.cjs';

export class Follower {
  private waiting: Path[];
  private readonly reached = new Map<string, Place[]>();
  private readonly kept = new Map<Place, Set<Facet>>();
  private read = new Map<Place, Map<Facet, Contents | undefined>>();

  constructor(
    private readonly graph: Walkable,
    private readonly baseline: Baseline,
    ids: string[],
  ) {
    this.waiting = ids.map((id) => JSON.parse(id) as Path);
  }

  /** Some slots are in modules that have yet to load. */
  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Adds to the baseline the holders that can be reached by now. */
  extend(rootsOf: (key: string) => Root[]): void {
    this.read = new Map();
    this.waiting = this.waiting.filter((path) => !attempt('following a path', () => this.keep(path, rootsOf)));
  }

  private keep(path: Path, rootsOf: (key: string) => Root[]): boolean {
    const owners = this.resolve(path.slice(0, -1) as Path, rootsOf);
    for (const owner of owners) {
      const [facet, contents] = this.open(owner, path.at(-1) as Step, rootsOf) ?? [];
      const kept = this.kept.get(owner) ?? new Set();
      if (!facet || !contents || kept.has(facet)) continue;
      this.kept.set(owner, kept.add(facet));
      this.baseline.keep(owner, facet, contents);
    }
    return owners.length > 0;
  }

  private open(owner: Place, [id, key]: Step, rootsOf: (key: string) => Root[]): [Facet, Contents?] | undefined {
    const facet = this.graph.facetsOf(owner).find((one) => one.id === id);
    if (!facet) return undefined;
    if (facet.keys === 'paths') {
      for (const place of this.resolve(JSON.parse(key), rootsOf)) this.baseline.paths.places.set(place.value, place);
    }
    const read = this.read.get(owner) ?? new Map<Facet, Contents | undefined>();
    this.read.set(owner, read.has(facet) ? read : read.set(facet, facet.read(owner)));
    return [facet, read.get(facet)];
  }

  private resolve(path: Path, rootsOf: (key: string) => Root[]): Place[] {
    const text = JSON.stringify(path);
    const known = this.reached.get(text);
    if (known?.length) return known;
    const places =
      path.length === 1
        ? rootsOf(path[0]).map((root) => ({ value: root.value, root, depth: 0, turn: root.turn }))
        : this.resolve(path.slice(0, -1) as Path, rootsOf).flatMap((owner) =>
            this.step(owner, path.at(-1) as Step, rootsOf),
          );
    this.reached.set(text, places);
    return places;
  }

  private step(owner: Place, step: Step, rootsOf: (key: string) => Root[]): Place[] {
    const [facet, contents] = this.open(owner, step, rootsOf) ?? [];
    if (!facet || !contents) return [];
    return [...childrenOf(owner, facet, contents)].flatMap(([key, value], position) => {
      const via = { owner, facet, key, position };
      const isIt = isObject(value) && this.baseline.paths.keyOf(via) === step[1];
      return isIt ? { value, root: owner.root, via, depth: owner.depth + 1, turn: owner.turn } : [];
    });
  }
}
