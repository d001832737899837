import { escapeControls } from './controls.js';

/** Text as a pattern that matches just that text, in JavaScript and in Ruby, and holds no control character. */
export function escapeRegex(text: string): string {
  return escapeControls(text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'));
}

/** A JavaScript pattern that matches each of the texts, whole, and nothing else. */
export function anyOfExactly(texts: string[]): string {
  const choices = [...new Set(texts)].map(escapeRegex);
  return choices.length === 1 ? `^${choices[0]}$` : `^(${choices.join('|')})$`;
}
