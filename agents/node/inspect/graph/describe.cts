// A difference in a person's words.
import type { Change } from '../../../../src/protocol/job.cjs';
import { holdsConnections, makesConnections } from '../../servers/clients.cjs';
import { withoutSecrets } from '../../servers/secrets.cjs';
import type { Engine } from '../engines/engine.cjs';
import { contrast } from '../values/contrast.cjs';
import { ABSENT, classOf, GETTER, isMock, keysOf, sizeOf } from '../values/members.cjs';
import { checksum, showingGetters } from '../values/render.cjs';
import type { Baseline } from './baseline.cjs';
import { entries, items } from './collections.cjs';
import { type Difference, extended, labelOf, type Name, type Place, type Slot } from './facet.cjs';

/** To read behind a getter is slow. */
const MOST_GETTERS_READ = 500;

export class Describer {
  private readonly names = new Map<Place, Name>();
  private readonly removals = new Map<Place, number>();
  private gettersRead = 0;

  constructor(
    private readonly baseline: Baseline,
    private readonly engine: Pick<Engine, 'makerOf' | 'homesOf' | 'valueBehind'>,
    all: Difference[] = [],
  ) {
    for (const { owner, after } of all)
      if (after === ABSENT) this.removals.set(owner, (this.removals.get(owner) ?? 0) + 1);
  }

  describe(difference: Difference): Change {
    const { owner, facet, key } = difference;
    const name = this.nameOfSlot(difference, difference.after === ABSENT ? difference.before : difference.after);
    const [was, is] = [difference.before, difference.after].map((held) => {
      const value = held === ABSENT || !facet.value ? held : facet.value(held, { owner, facet, key });
      return value === GETTER ? this.behindGetter(held as PropertyDescriptor) : value;
    });
    const { suffix, before, after } = showingGetters(this.behindGetter, () => contrast(was, is));
    return {
      id: this.baseline.idOf(difference),
      holder: checksum(JSON.stringify([this.baseline.paths.to(owner), facet.id])),
      kind: isMock(is) ? 'mock' : name.kind,
      label: labelOf(extended(name, suffix)),
      before: withoutSecrets(before),
      after: withoutSecrets(after),
      distance: name.distance,
      lasting: name.inConnection || facet.isLasting?.(difference) || undefined,
      isPrivate: name.isPrivate || undefined,
      circumstance: this.isEmptied(difference) ? { what: 'emptied' } : facet.circumstanceOf?.(difference),
    };
  }

  private readonly behindGetter = (accessors: PropertyDescriptor): unknown =>
    this.engine.valueBehind && this.gettersRead++ < MOST_GETTERS_READ ? this.engine.valueBehind(accessors) : GETTER;

  private isEmptied({ owner, facet, before, after }: Difference): boolean {
    if (facet === items) return (before as unknown[]).length > 1 && (after as unknown[]).length === 0;
    if (after !== ABSENT || (facet !== entries && facet.id !== '')) return false;
    const removed = this.removals.get(owner) ?? 0;
    return removed > 1 && (facet === entries ? sizeOf(owner.value) : keysOf(owner.value).length) === 0;
  }

  private nameOfSlot(slot: Slot, held: unknown): Name {
    const { owner, facet, key } = slot;
    const ofKey = facet.keys === 'paths' ? this.baseline.paths.places.get(key as object) : undefined;
    return facet.name(this.nameOf(owner), slot, held, ofKey && this.nameOf(ofKey));
  }

  private nameOf(place: Place): Name {
    const { via, root, value } = place;
    let name = this.names.get(place);
    if (name) return name;
    name = via ? this.nameOfSlot(via, ABSENT) : (root.rename?.() ?? root.name);
    // The inside of a package's object is the package's, whoever holds it. An emitter holds only the project's listeners.
    const maker = name.distance === 0 && !(root.skips && !via) ? this.engine.makerOf?.(value) : undefined;
    const isOfNode = maker === 'node' && !root.skips && classOf(value) !== 'EventEmitter';
    if (maker === 'package' || isOfNode) name = { ...name, distance: 1 };
    const homes = this.engine.homesOf?.(value) ?? [];
    if (homes.some(holdsConnections)) name = { ...name, distance: 2 };
    // A connection or a pool that is put back no longer agrees with its server, and the victim would hang on it.
    if (homes.some(makesConnections)) name = { ...name, inConnection: true };
    this.names.set(place, name);
    return name;
  }
}
