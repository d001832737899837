import type { Site } from '../project.cjs';
import { ABSENT, descriptorOf, readMember } from '../values/members.cjs';
import { keepProperty, type Restore } from '../values/preserve.cjs';

/** A place that holds state. Two of its values are compared by their renderings. */
export interface Slot {
  /** ABSENT while the state does not exist. */
  read(): unknown;
  /** Remembers what it holds now, to put that back later. Without this method, the saved value is passed to `write`. */
  keep?(): Restore;
  /** ABSENT removes the state. */
  write?(value: unknown): void;
  /** The line that made it, where the kind knows that without watching. */
  origin?: Site;
}

export interface State {
  /** Finds it again, in any process. */
  key: string;
  label: string;
  slot: Slot;
  /** The module that it belongs to. */
  file?: string;
  /** How many levels of its members are states of their own. With 0 its value is one piece; with -1, only its type. */
  depth?: number;
}

/** One kind of state. To add one, write a file like those beside this one, and list it in index.cts. */
export interface Kind {
  /** Selects the advice for the fix. */
  name: string;
  capture(): State[];
  /** The slot of a key, even if the state does not exist now. */
  find(key: string): Slot | undefined;
}

/**
 * State that is attached to a value, wherever that value is found, such as a mock's behaviour or an emitter's
 * listeners.
 */
export interface Facet {
  name: string;
  /** Each label is appended to that of the value. */
  capture(value: object): State[];
  find(value: object, key: string): Slot | undefined;
}

/** For kinds whose every state is always listed. */
export function listedKind(name: string, capture: () => State[]): Kind {
  return { name, capture, find: (key) => capture().find((state) => state.key === key)?.slot };
}

export function propertySlot(owner: object, key: PropertyKey): Slot {
  return {
    read: () => readMember(owner, key),
    keep: () => keepProperty(owner, key),
    write(value) {
      const fresh = descriptorOf(owner, key) ? {} : { writable: true, enumerable: true, configurable: true };
      if (value === ABSENT) Reflect.deleteProperty(owner, key);
      else Reflect.defineProperty(owner, key, { ...fresh, value });
    },
  };
}

/** A key as it follows its owner in a label. */
export function accessText(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `['${key}']`;
}
