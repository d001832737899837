// Shows of two values the part in which they differ.
import { accessText } from '../graph/facet.cjs';
import { ABSENT, classOf, Described, isInspectable, itemsOf, keysOf, readMember } from './members.cjs';
import { hasMembers, render } from './render.cjs';

const DEEPEST = 4;
const MOST_MEMBERS = 200;
/** Of the members that differ, the shortest say most in a line. */
const MEMBERS_SHOWN = 3;
const ITEMS_BEFORE = 2;
const CHARACTERS_BEFORE = 200;

export interface Contrast {
  /** The members that lead to the part, as they follow a label. */
  suffix: string;
  before?: string;
  after?: string;
}

const isList = (value: unknown): value is unknown[] => isInspectable(value) && Array.isArray(value);
const isRecord = (value: unknown): value is object => typeof value === 'object' && hasMembers(value);

function commonStart(before: ArrayLike<unknown>, after: ArrayLike<unknown>, same = Object.is): number {
  let count = 0;
  while (count < before.length && count < after.length && same(before[count], after[count])) count += 1;
  return count;
}

/** Cuts between words only: half a credential would no longer be recognised, and so not be masked. */
function ofTexts(before: string, after: string, show: (text: string) => string): Contrast {
  const from = before.lastIndexOf(' ', commonStart(before, after) - CHARACTERS_BEFORE);
  const rest = (text: string): string => show(from > 0 ? `…${text.slice(from)}` : text);
  return { suffix: '', before: rest(before), after: rest(after) };
}

function ofLists(before: unknown[], after: unknown[]): Contrast {
  const [was, is] = [before, after].map((list) => itemsOf(list, Infinity)) as [unknown[], unknown[]];
  const from = commonStart(was, is) - ITEMS_BEFORE;
  const rest = (list: unknown[]): string =>
    from > ITEMS_BEFORE ? `…${render(list.slice(from)).slice(1)}` : render(list);
  return { suffix: '', before: rest(was), after: rest(is) };
}

function ofRecords(before: object, after: object, depth: number): Contrast | undefined {
  const keys = [...new Set([...keysOf(before), ...keysOf(after)])];
  if (keys.length > MOST_MEMBERS || classOf(before) !== classOf(after)) return undefined;
  const differing = keys.filter((key) => {
    const [was, is] = [readMember(before, key), readMember(after, key)];
    return !Object.is(was, is) && render(was) !== render(is);
  });
  const [only] = differing;
  if (only === undefined) return undefined;
  if (differing.length === 1) {
    const inner = contrast(readMember(before, only), readMember(after, only), depth + 1);
    return { ...inner, suffix: accessText(only) + inner.suffix };
  }
  const lengthOf = (key: string): number =>
    render(readMember(before, key)).length + render(readMember(after, key)).length;
  const shown = new Set(differing.toSorted((left, right) => lengthOf(left) - lengthOf(right)).slice(0, MEMBERS_SHOWN));
  const part = (whole: object): string => {
    const own = keysOf(whole);
    const members = own.flatMap((key) => (shown.has(key) ? `${key}: ${render(readMember(whole, key))}` : []));
    return `${classOf(whole)} {${[...members, ...(members.length < own.length ? ['…'] : [])].join(', ')}}`.trimStart();
  };
  return { suffix: '', before: part(before), after: part(after) };
}

export function contrast(before: unknown, after: unknown, depth = 0): Contrast {
  if (typeof before === 'string' && typeof after === 'string') return ofTexts(before, after, render);
  if (before instanceof Described && after instanceof Described)
    return ofTexts(before.text, after.text, (text) => render(new Described(text)));
  if (isList(before) && isList(after)) return ofLists(before, after);
  const inner = depth < DEEPEST && isRecord(before) && isRecord(after) ? ofRecords(before, after, depth) : undefined;
  const show = (value: unknown): string | undefined => (value === ABSENT ? undefined : render(value));
  return inner ?? { suffix: '', before: show(before), after: show(after) };
}
