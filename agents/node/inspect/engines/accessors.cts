// Some libraries keep each property of an object in a variable, behind a getter and a setter. To whoever uses the
// object, that variable is the property, so the walk reaches it by that name.
import { accessText, extended, type Facet, TURN } from '../graph/facet.cjs';
import { descriptorOf, keysOf, sourceOf } from '../values/members.cjs';
import type { Survey } from './survey.cjs';

const ASSIGNED = /(?<![\w$.]|\b(?:var|let|const) )([\w$]+)\s*=(?![=>])/g;

/** The variable that a setter assigns to and its getter reads. */
export function variableBehind(getter: string, setter: string): string | undefined {
  const read = new Set(getter.match(/(?<![\w$.])[\w$]+/g));
  return Array.from(setter.matchAll(ASSIGNED), ([, name = '']) => name).find((name) => read.has(name));
}

export function accessors(survey: Survey): Facet {
  const variables = new Map<string, string | undefined>();
  const variableOf = (owner: object, key: string): string | undefined => {
    const { get, set } = descriptorOf(owner, key) ?? {};
    if (!get || !set) return undefined;
    const [getter, setter] = [sourceOf(get), sourceOf(set)];
    if (!variables.has(getter + setter)) variables.set(getter + setter, variableBehind(getter, setter));
    return variables.get(getter + setter);
  };
  /** Only the closure of a function that ran is read. */
  const thatRan = ({ get, set }: PropertyDescriptor = {}): unknown =>
    [get, set].find((code) => survey.scriptOf(sourceOf(code)) !== undefined);
  return {
    id: 'accessors',
    isFixed: true,
    read({ value }) {
      const isList = Array.isArray(value) || ArrayBuffer.isView(value);
      const keys = isList ? [] : keysOf(value).filter((key) => variableOf(value, key));
      return keys.length > 0 ? new Map(keys.map((key) => [key, thatRan(descriptorOf(value, key))])) : undefined;
    },
    turnBehind: (place) => Math.max(place.turn, TURN.closures),
    name(name, { owner, key }) {
      const member = accessText(String(key));
      const valueIn = variableOf(owner.value, String(key));
      return { ...extended(name, name.text ? member : member.replace(/^\./, '')), valueIn };
    },
  };
}
