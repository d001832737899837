import type { Mention } from '../../model/ci-run.js';
import { type Dialect, Outline, withoutDuration } from '../log-dialect.js';

const MOST_LINES_OF_A_NAME = 30;

/** A hook that fails is named after the test that it ran for, if there is one. */
function ofTest(name: string): { text: string; doubtful: boolean } {
  const at = name.search(/"(?:before|after) (?:each|all)" hook/);
  const from = at < 0 ? -1 : name.indexOf(' for "', at);
  return { text: from < 0 ? name : name.slice(0, at) + name.slice(from + 6, -1), doubtful: at >= 0 && from < 0 };
}

export const mochaLog: Dialect = (found) => {
  const outline = new Outline(2, 2);
  /** The failure of the closing list that is being read. Its name goes on until a line ends in a colon. */
  let entry = { number: 0, indent: 0, lines: [] as string[], isOpen: false };

  const takeRunning = (line: string, indent: number): void => {
    const [, mark, number, text = ''] = /^([✔✓√]|(\d+)\)) (.*)/.exec(line) ?? [];
    if (!mark) outline.heading(indent, line);
    else if (!number) found.ran(outline.mention(indent, withoutDuration(text)), false);
    else {
      // Failures are numbered from 1, so an earlier list was something else.
      if (number === '1') found.failed = [];
      const { text: title, doubtful } = ofTest(text);
      found.ran({ ...outline.mention(indent, title), doubtful }, true);
    }
  };

  const takeListed = (line: string, indent: number): void => {
    const [, number, first = ''] = /^(\d+)\) (.*)/.exec(line) ?? [];
    const { lines } = entry;
    // A group's title can end in a colon too. The next title is then further in than a message would be.
    const goesOn = entry.isOpen || (lines.length > 0 && indent === entry.indent + 3 + 2 * lines.length);
    if (Number(number) === entry.number + 1) entry = { number: Number(number), indent, lines: [first], isOpen: true };
    else if (goesOn && lines.length < MOST_LINES_OF_A_NAME) lines.push(line);
    else entry = { ...entry, lines: [], isOpen: false };
    if (entry.lines.length === 0) return;
    entry.isOpen = !line.endsWith(':');
    if (entry.isOpen) return;
    const { text, doubtful } = ofTest(entry.lines.join(' ').slice(0, -1));
    const { title }: Partial<Mention> = found.failed[entry.number - 1] ?? {};
    found.fail({ texts: [text], title: title && text.endsWith(title) ? title : undefined, doubtful }, entry.number - 1);
  };

  return (line, indent) => {
    const passing = /^(\d+) passing \(\d+\w+\)$/.exec(line)?.[1];
    const failing = /^(\d+) failing$/.exec(line)?.[1];
    if (passing && found.ended) return 'next run';
    if (passing) {
      found.end();
      found.passCount = Number(passing);
    } else if (failing && found.failureCount === 0) {
      found.end(failing);
      found.failed = found.failed.slice(0, found.failureCount);
    } else if (!found.ended) takeRunning(line, indent);
    else if (!/^\d+ pending$/.test(line)) {
      if (found.failureCount > 0) takeListed(line, indent);
      if (entry.number >= found.failureCount && entry.lines.length === 0) return 'next run';
    }
    return undefined;
  };
};
