// State that is no slot of an object, or that reads better as a whole than as the slots that it consists of.
import type { Change } from '../../../../src/protocol/job.cjs';
import { type Difference, extended, type Facet } from '../graph/facet.cjs';
import type { Site } from '../project.cjs';
import { ABSENT, Described, sameItems } from '../values/members.cjs';

/** One piece of such state, as it is at one moment. */
export interface State {
  /** The same in every process. Default: the label. */
  key?: string;
  /** It follows the label of the object that the state belongs to, if any. */
  label: string;
  /** The value in words; with `identity`, it may be made only when it is needed. */
  text: string | (() => string);
  /** What is compared in place of the text. */
  identity?: unknown[];
  /** See `Facet.partsOf`. */
  parts?: unknown[];
  /** What it means that it is not as it was, where it was there before. */
  ifChanged?: Change['circumstance'];
  /** Brings this moment back. */
  restore?(): unknown;
  /** Takes the state away, for when it did not exist before. */
  remove?(): unknown;
  /** The line that made it, where the kind knows that without watching. */
  origin?: Site;
  /** In place of the kind's name, and of 0. */
  kind?: string;
  distance?: Change['distance'];
}

/** To add a kind, write a file like those beside this one, and list it in index.cts. */
export interface Kind {
  /** Selects the advice for the fix. */
  name: string;
  /** Undefined for an object that cannot have such state. */
  capture(owner: object): State[] | undefined;
  /** Ends whatever it does to notice state. */
  close?(): void;
}

const undoingOf = ({ before, after }: Difference<State>): (() => unknown) | undefined =>
  before === ABSENT ? (after as State).remove : before.restore;

export function facetOf({ name, capture }: Kind): Facet<State> {
  return {
    id: name,
    keys: 'exact',
    read({ value }) {
      const states = capture(value);
      return states && new Map(states.map((state) => [state.key ?? state.label, state]));
    },
    same: (before, after) =>
      before.identity ? sameItems(before.identity, after.identity ?? []) : before.text === after.text,
    value: ({ text }) => new Described(typeof text === 'string' ? text : text()),
    children: () => new Map(),
    name(owner, _slot, state) {
      const { label, kind = name, distance = owner.distance } = state as State;
      return { ...extended(owner, label), kind, distance };
    },
    restore: (difference) => undoingOf(difference)?.(),
    isLasting: (difference) => !undoingOf(difference),
    partsOf: ({ parts }) => parts,
    circumstanceOf: ({ before, after }) => (before === ABSENT || after === ABSENT ? undefined : after.ifChanged),
    origin: ({ after }) => (after === ABSENT ? undefined : after.origin),
  };
}
