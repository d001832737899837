import { stripVTControlCharacters } from 'node:util';
import { unicodeEscape } from './controls.js';

/** Controls, and the marks that reorder text or break lines. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function spelled(character: string): string {
  return character === '\n' ? '\\n' : unicodeEscape(character);
}

/** CI runners take a line that starts with `::`, or that holds `##[`, for a command. */
function defused(text: string): string {
  return text.replace(/^([ \t]*):(?=:)/gm, `$1${spelled(':')}`).replaceAll('##[', `#${spelled('#')}[`);
}

/** Users' text on one line, unable to drive a terminal. */
export function inert(text: string): string {
  return defused(text.replace(UNSAFE, spelled));
}

/** The same for a message of several lines, whose colours are dropped. */
export function inertLines(text: string): string {
  return defused(stripVTControlCharacters(text))
    .replace(/\r\n/g, '\n')
    .replace(UNSAFE, (character) => ('\n\t'.includes(character) ? character : spelled(character)));
}

/** JSON with its rarer controls escaped too; it parses to the same value. */
export function inertJson(json: string): string {
  return defused(json).replace(UNSAFE, (character) => (character === '\n' ? character : spelled(character)));
}

export function cutShort(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return seconds < 9.95 ? `${seconds.toFixed(1)}s` : `${whole}s`;
  return `${Math.floor(whole / 60)}m ${whole % 60}s`;
}
