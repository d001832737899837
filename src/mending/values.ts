// What the rendering of a value tells.

import { requoted } from './layout.js';
import type { Source, Values } from './syntax.js';

const LONGEST_LITERAL = 80;
const STRING = /'[^'\\\n]*'|"[^"\\\n]*"/g;
const PLAIN = /^(?:[\s,[\]{}()]|=>|\w+:|:\w*|-?\d[\d.]*|true|false|null|undefined|True|False|None|nil)*$/;

export type Shape = 'list' | 'set' | 'map' | 'record';

/** For a collection: its kind, and whether it had nothing in it. */
export function collectionOf({ before = '' }: Values): { shape: Shape; isEmpty: boolean } | undefined {
  const shape = (
    [
      ['list', /^\[(?![A-Za-z]+[ \]])|^….*\]$|^\[(?:True|False|None|true|false|null|nil)\]/],
      ['set', /^(?:Set \{|set\(|#<Set)/],
      ['map', /^Map \{/],
      ['record', /^(?:\{|<?(?:OrderedDict|defaultdict))/],
    ] as const
  ).find(([, opening]) => opening.test(before))?.[0];
  return shape && { shape, isEmpty: /^[\w#<: ]*(?:\[\]|\{\}|\(\))>?$/.test(before) };
}

/** The old value as code. Each string and number in it stands in one of these texts, so it is not this machine's. */
export function literalOf({ before, kind }: Values, source: Source, texts: string[]): string | undefined {
  if (before === undefined || kind === 'env' || before.length > LONGEST_LITERAL) return undefined;
  const rest = before.replace(STRING, '');
  const atoms = [...(before.match(STRING) ?? []).map((text) => text.slice(1, -1)), ...(rest.match(/\d[\d.]+/g) ?? [])];
  const isKnown = atoms.every((atom) => texts.some((text) => text.includes(atom)));
  return isKnown && PLAIN.test(rest) ? requoted(source, before) : undefined;
}
