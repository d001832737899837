import { stripVTControlCharacters } from 'node:util';
import { CI_MARK, HIDDEN, unicodeEscape } from './controls.js';

/** Emoji and several scripts are written with joiners and variation selectors, which move nothing. */
const JOINER = /(?<=[^\p{ASCII}\s])[\p{Join_Control}\p{Variation_Selector}]/u;
const UNSAFE = new RegExp(`(?=${HIDDEN.source})(?!${JOINER.source})[^]`, 'gu');
const EACH_CI_MARK = new RegExp(CI_MARK, 'g');

function spelled(character: string): string {
  return character === '\n' ? '\\n' : unicodeEscape(character);
}

function spelledBut(kept: string, text: string): string {
  return text.replace(UNSAFE, (character) => (kept.includes(character) ? character : spelled(character)));
}

/** Text in which no CI service finds a command. GitHub also takes a line for one that starts with `::`. */
export function defused(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, `$1${spelled(':')}`).replace(EACH_CI_MARK, spelled);
}

/** Users' text on one line, unable to drive a terminal. */
export function inert(text: string): string {
  return defused(spelledBut('', text));
}

/** The same for a message of several lines, whose colours are dropped. It leaves a `commandLine` as it is. */
export function inertLines(text: string): string {
  return defused(spelledBut('\n\t', stripVTControlCharacters(text).replace(/\r\n/g, '\n')));
}

/** JSON with its rarer controls escaped too; it parses to the same value. */
export function inertJson(json: string): string {
  return defused(spelledBut('\n', json));
}

export function cutShort(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function counted(count: number, noun: string): string {
  // The first call of toLocaleString takes 30 ms.
  return `${count < 1000 ? count : count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return seconds < 9.95 ? `${seconds.toFixed(1)}s` : `${whole}s`;
  return `${Math.floor(whole / 60)}m ${whole % 60}s`;
}
