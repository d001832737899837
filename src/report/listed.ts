import { cutShort } from '../text/terminal.js';

const NAMES_LISTED = 5;
const LONGEST_NAME = 120;

/** The first few names, on one line. */
export function listed(names: string[]): string {
  const first = names.slice(0, NAMES_LISTED).map((name) => cutShort(name.replace(/^ > /, ''), LONGEST_NAME));
  return [...first, ...(names.length > NAMES_LISTED ? ['…'] : [])].join('; ');
}
