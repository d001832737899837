/** Controls, and characters that show as nothing, reorder the text around them, or break a line. */
export const HIDDEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/u;

/** The second `#` of `##[`, `##vso[` or `##teamcity[`, which CI services act on wherever it stands in a line. */
export const CI_MARK = /(?<=#)#(?=[A-Za-z]*\[)/;

const EACH_HIDDEN = new RegExp(HIDDEN, 'gu');

/** The spelling of JavaScript and JSON. Ruby shares it for the basic plane. */
export function unicodeEscape(character: string): string {
  return character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Spells out the hidden characters that all of these languages can. A shell's quoting takes care of the rest. */
export function escapeControls(text: string): string {
  return text.replace(EACH_HIDDEN, (hidden) => (hidden.length === 1 ? unicodeEscape(hidden) : hidden));
}
