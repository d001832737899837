import { cutShort } from '../text/terminal.js';

const NAMES_LISTED = 5;
const LONGEST_NAME = 120;

/** The first few of the texts, with a mark for the rest. */
export function abridged(texts: string[], separator = ', '): string {
  return (texts.length > NAMES_LISTED ? [...texts.slice(0, NAMES_LISTED), '…'] : texts).join(separator);
}

/** The first few names of tests or files, on one line. */
export function listed(names: string[]): string {
  const short = names.map((name) => cutShort(name.replace(/^ > /, ''), LONGEST_NAME));
  return abridged(short, '; ');
}
