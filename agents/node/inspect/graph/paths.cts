// A slot is found again in another process by its path: the key of a root, then a facet and a key for each step.
import { isObject } from '../values/members.cjs';
import type { Place, Slot } from './facet.cjs';

export type Step = [facet: string, key: string];
export type Path = [root: string, ...steps: Step[]];

/** Ports, times and generated ids differ between processes, so such a key goes by its position. */
const GENERATED = /\d{3}|^(?=.*\d)[\w-]{8,}$|^[\w-]{21}$/;

export class Paths {
  /** The first way to each object. */
  readonly places = new Map<object, Place>();

  /** Undefined where the key is an object that has no path. */
  keyOf({ facet, key, position }: Slot): string | undefined {
    if (facet.keys === 'paths') {
      const place = this.places.get(key as object);
      return place && JSON.stringify(this.to(place));
    }
    if (isObject(key)) return `#${position}`;
    const text = String(key);
    return facet.keys !== 'exact' && GENERATED.test(text) ? `#${position}` : text;
  }

  to({ root, via }: Place): Path {
    return via ? this.toSlot(via) : [root.key];
  }

  toSlot(slot: Slot): Path {
    return [...this.to(slot.owner), [slot.facet.id, this.keyOf(slot) ?? '']];
  }
}
