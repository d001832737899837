import { afterFile } from '../../ecosystems/node/log-paths.js';
import type { Dialect } from '../log-dialect.js';
import { Outline, withoutDuration } from '../log-dialect.js';

export const jestLog: Dialect = (found) => {
  const outline = new Outline(2, 2);
  let file: string | undefined;
  /** Between a file's heading and its first failure, where --verbose lists its tests. */
  let listing = false;
  return (line) => {
    found.takeSeed(/^Seed: +(-?\d+)/.exec(line)?.[1]);
    if (/^Test Suites: .*total$/.test(line)) found.ends += 1;
    const [heading] = afterFile(/^ ?(?:PASS|FAIL) +(.*)/.exec(line)?.[1] ?? '') ?? [];
    if (heading) {
      [file, listing] = [heading, !found.files.has(heading)];
      return found.takeFile(heading);
    }
    const [, mark, text = ''] = (file && /^ +([✓√✕×●]) (.*)/.exec(line)) || [];
    if (mark === '●') {
      listing = false;
      if (text !== 'Console') found.fail({ file, texts: text === 'Test suite failed to run' ? [] : [text] });
    } else if (listing && mark)
      found.ran({ ...outline.mention(line, withoutDuration(text)), file }, '✕×'.includes(mark));
    else if (listing) outline.heading(line);
  };
};
