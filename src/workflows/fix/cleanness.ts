// Judges a look at a patched culprit: whether the state of a leak is as it was before.

import type { SeenChange } from '../../model/leak.js';
import { isDatabaseFile, isSameState, withoutHome } from '../../text/labels.js';

type Seen = Pick<SeenChange, 'kind' | 'label' | 'before' | 'after' | 'isReplaced'>;

/** So many characters after the place where the leak showed hold at least the member that it had changed. */
const SAME_BEYOND = 40;
const EMPTY = /^\w* ?(?:\[\]|\{\})$/;

/** A method that is defined anew reads the same whatever it gives, and a database's file differs whatever rows it has. */
export const isBeyondLooks = ({ kind, label, before, isReplaced }: Seen): boolean =>
  (kind === 'method' && Boolean(isReplaced)) || (kind === 'file' && before !== undefined && isDatabaseFile(label));

function sharedLength(one: string, other: string): number {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length += 1;
  return length;
}

/** Whether a value that is not the old one has lost what the leak had put into it. */
function lacksTheLeak({ before = 'undefined', after: leaked = '' }: Seen, now: string, isPutBack: boolean): boolean {
  const wasUnset = /^(?:undefined|null|None|nil|\{\})$/.test(before);
  // A value that is read and put back is then kept, where there was only a default before.
  if (wasUnset && isPutBack && now !== leaked) return true;
  // What was made on first use stays, but is empty where the culprit had filled it.
  if (wasUnset) return /^(?:\[\]|\{\})/.test(now.slice(sharedLength(now, leaked) - 1));
  return /^[\w.#<]* ?[[{(]/.test(before) && sharedLength(now, before) >= sharedLength(leaked, before) + SAME_BEYOND;
}

const moduleOf = (label: string, call: RegExp): string | undefined => label.split(call)[1]?.replace(/\.\w+$/, '');

/** `isPutBack`: the patch saves the value by its owner's own means, and sets it again. */
export function isStillChanged(leak: Seen, seen: Seen[], isPutBack: boolean): boolean {
  // Vitest lists a mock until the next import, beside the call that will then take it back.
  const mocked = moduleOf(leak.label, /[mM]ock of /);
  if (mocked && seen.some(({ label }) => moduleOf(label, /Unmock of /) === mocked)) return false;
  const own = seen.filter(({ label }) => isSameState(label, leak.label));
  if (leak.kind === 'file' && isBeyondLooks(leak)) return false;
  if (leak.isReplaced) return own.some(({ isReplaced }) => !isReplaced || !isBeyondLooks(leak));
  // A look follows an object that has been thrown away, too. What counts is the one that has taken its place.
  const isRenewed = ({ label, isReplaced }: Seen): boolean =>
    Boolean(isReplaced) &&
    /^(?:[.[]|$)/.test(withoutHome(leak.label).replace(withoutHome(label), '')) &&
    leak.label.startsWith(withoutHome(label));
  const isClean = ({ after }: Seen): boolean =>
    after === leak.before ||
    [after, leak.before].every((text = '') => EMPTY.test(text)) ||
    lacksTheLeak(leak, after ?? '', isPutBack);
  return own.length > 0 && !own.some(isClean) && !seen.some(isRenewed);
}

/** The state that the culprit leaves alone, and that its patch has emptied or removed. */
export function lostToPatch(unpatched: Seen[], seen: (Seen & Pick<SeenChange, 'distance'>)[]): Seen[] {
  const isEmpty = (text: string | undefined): boolean => text === undefined || EMPTY.test(text);
  const lost = seen.filter(
    ({ distance, kind, before, after }) => distance === 0 && kind !== 'module' && !isEmpty(before) && isEmpty(after),
  );
  return lost.filter(
    ({ label }) =>
      !unpatched.some(
        (known) => label.startsWith(withoutHome(known.label)) || known.label.startsWith(withoutHome(label)),
      ),
  );
}
