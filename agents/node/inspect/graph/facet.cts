// The state of a process is a graph. Each object is a place, and each facet of it has slots, which lead to others.
import type { Change } from '../../../../src/protocol/job.cjs';
import type { Site } from '../project.cjs';
import type { ABSENT } from '../values/members.cjs';

/** How a place or a slot is put to a person. */
export interface Name extends Pick<Change, 'kind' | 'distance' | 'isPrivate'> {
  text: string;
  /** The file or package that it belongs to. */
  home?: string;
  /** For a package's state: the name in the project that reaches it. */
  through?: string;
  /** What the member `default` is called. */
  byDefault?: string;
  /** It lies inside a connection to a server, or a pool of them. */
  inConnection?: boolean;
  /** For a getter: the variable that holds the value of its property. */
  valueIn?: string;
}

/** The walk takes its work in this order, so that an object is named by the way to it that a person would take. */
export const TURN = { own: 0, closures: 1, ownCode: 2, packages: 3, leftOver: 4, weak: 5, lastResort: 6 };

export interface Root {
  /** The same in every process. Several roots may share one. */
  key: string;
  value: object;
  name: Name;
  /** A better name, which is too slow to find for every root. */
  rename?(): Name;
  turn: number;
  /** In place of the usual ones. */
  facets?: Facet[];
  /** For an object of the engine or a runner: the members that are its own business. */
  skips?(key: string | symbol, value: unknown): boolean;
  /** The members whose presence is read, but not their value. */
  unread?: RegExp;
  /** How far the walk goes from here, in place of its budget's levels. */
  levels?: number;
  /** The same for what its members get later, where that is watched too. */
  levelsOfNew?: number;
}

export interface Place {
  value: object;
  root: Root;
  /** The slot through which it was reached. Undefined for a root. */
  via?: Slot;
  depth: number;
  turn: number;
}

export interface Slot {
  owner: Place;
  facet: Facet;
  key: unknown;
  /** Its position among the facet's slots; for new ones, from -1 down. */
  position: number;
}

export type Contents<Held = unknown> = Map<unknown, Held>;

/** One way in which objects hold state: properties, items, closure variables. `Held` is what one slot holds. */
export interface Facet<Held = unknown> {
  /** In ids. */
  id: string;
  /** Undefined for an object that has no such slots. */
  read(place: Place): Contents<Held> | undefined;
  /** For the walk, in place of `read`: only what it has not met elsewhere. Such a facet never gains a slot. */
  readNew?(place: Place): Contents<Held> | undefined;
  /** Spares a comparison its `read`, where there is a quicker way to tell that nothing has changed. */
  isUnchanged?(place: Place, contents: Contents<Held>): boolean;
  /** Its slots only lead on, and are not compared. */
  isFixed?: boolean;
  /** The earliest turn for the walk to read it; undefined for never. Without this method, at once. */
  turnOf?(place: Place): number | undefined;
  /** The earliest turn for what lies behind a slot. */
  turnBehind?(place: Place, key: unknown): number;
  /** Default: by identity. */
  same?(before: Held, after: Held): boolean;
  /** What is shown and followed. Default: what is held. */
  value?(held: Held, slot: Omit<Slot, 'position'>): unknown;
  /** What is followed, where that is not the slots' values. */
  children?(contents: Contents<Held>): Contents;
  /** Its keys are the same in every process, whatever they look like; or they are objects, named by their paths. */
  keys?: 'exact' | 'paths';
  /** Whether a difference is none that a test made, or one that another slot stands for. */
  ignores?(difference: Difference<Held>, earlier: Difference[]): boolean;
  /** `ofKey` is the name of a key that is known by its path. */
  name(owner: Name, slot: Slot, held: Held | typeof ABSENT, ofKey?: Name): Name;
  /** Puts back what the slot held before. */
  restore?(difference: Difference<Held>): void;
  /** Whether `restore` cannot work for it. */
  isLasting?(difference: Difference<Held>): boolean;
  /** The pieces of what a slot holds, where one may outlast those written before and after it. */
  partsOf?(held: Held): unknown[] | undefined;
  /** What lies behind a difference, where the facet can tell. */
  circumstanceOf?(difference: Difference<Held>): Change['circumstance'];
  /** The line that made it, where that is known without watching. */
  origin?(difference: Difference<Held>): Site | undefined;
}

export interface Difference<Held = unknown> extends Slot {
  before: Held | typeof ABSENT;
  after: Held | typeof ABSENT;
}

/** What a walk goes through. */
export interface Walkable {
  facetsOf(place: Place): Facet[];
  /** Whether the walk stops at this object. A known path never leads through one, so only the walk asks. */
  isClosed?(place: Place): boolean;
  /** What it never enters. */
  foreignObjects?(): object[];
}

export function childrenOf(owner: Place, facet: Facet, contents: Contents): Iterable<[unknown, unknown]> {
  if (facet.children) return facet.children(contents);
  const { value } = facet;
  return value ? Array.from(contents, ([key, held]) => [key, value(held, { owner, facet, key })]) : contents;
}

export const extended = (owner: Name, suffix: string): Name => ({ ...owner, text: owner.text + suffix });

export const labelOf = ({ text, home, through }: Name): string =>
  `${text}${home ? ` in ${home}` : ''}${through ? ` (through ${through})` : ''}`;

/** A key as it follows its owner in a label. */
export function accessText(key: string | symbol): string {
  if (typeof key === 'string') return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `['${key}']`;
  return Symbol.keyFor(key) === undefined ? `[${String(key)}]` : `[Symbol.for('${key.description}')]`;
}
