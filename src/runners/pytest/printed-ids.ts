// Node ids as pytest prints them, with other words after them on the line.
import type { Mention } from '../../model/ci-run.js';

const MOST_READINGS = 5;

/** A parameter's id may hold anything, so each `]` before `follower` may be the end of the name. */
export function namesAtStart(text: string, follower: string): string[] {
  const [path = ''] = /^[^\s[@]*/.exec(text) ?? [];
  const stem = path.split(/::|\./).join(' ');
  if (text[path.length] !== '[') return stem ? [stem] : [];
  const rest = text.slice(path.length);
  const ends = [...rest.matchAll(new RegExp(`\\](?=${follower}|@|$)`, 'g'))].slice(0, MOST_READINGS);
  return ends.length > 0 ? ends.map(({ index }) => stem + rest.slice(0, index + 1)) : [stem + rest];
}

/** The test whose node id opens the text. */
export function testAtStart(text: string, follower: string): Mention | undefined {
  const [, file, rest = ''] = /^((?:\w:)?[^:]+\.(?:py|rst|txt|md))::(.+)/.exec(text) ?? [];
  const texts = namesAtStart(rest, follower);
  return file && texts.length > 0 ? { file, texts } : undefined;
}
