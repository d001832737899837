import type { Dialect } from '../log-dialect.js';
import { Outline, withoutDuration } from '../log-dialect.js';

export const mochaLog: Dialect = (found) => {
  const outline = new Outline(2, 2);
  /** The lines of a failure's name in the closing list, which go on until one ends in a colon. */
  let naming: string[] | undefined;
  return (line) => {
    if (/^ {1,3}\d+ passing \(/.test(line)) found.ends += 1;
    const [, mark, text = ''] = /^ +([✔✓√]|\d+\)) (.*)/.exec(line) ?? [];
    if (found.ends === 0) {
      const ofHook = /^"(?:before|after) (?:each|all)" hook.* for "(.*)"$/.exec(text)?.[1];
      if (!mark) outline.heading(line);
      else if (mark.endsWith(')'))
        found.ran({ ...outline.mention(line, ofHook ?? text), doubtful: text.startsWith('"') }, true);
      else found.ran(outline.mention(line, withoutDuration(text)), false);
    } else if (found.order.length === 0) {
      naming = mark?.endsWith(')') ? [text] : naming && naming.length < 30 ? [...naming, line] : undefined;
      if (!naming || !line.endsWith(':')) return;
      found.fail({ texts: [naming.join(' ').slice(0, -1)] });
      naming = undefined;
    }
  };
};
