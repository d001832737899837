import { stripVTControlCharacters } from 'node:util';

const MOST_PLACES = 200;
/** As in a stack, or in a traceback of Python. */
const PLACE = /([^\s/\\():'"[]{1,200}\.[a-z]{1,6})(?::|", line )(\d+)/g;

/** The lines of files that a text names, each by the file's own name, in their order. */
export function placesIn(text: string): string[] {
  const places = Array.from(stripVTControlCharacters(text).matchAll(PLACE), ([, file, line]) => `${file}:${line}`);
  return [...new Set(places)].slice(0, MOST_PLACES);
}
