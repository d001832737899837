import type { Dialect } from '../log-dialect.js';

export const jasmineLog: Dialect = (found) => {
  let inFailures = false;
  let name: string | undefined;
  return (line) => {
    const seed = /^Randomized with seed (\d+)/.exec(line)?.[1];
    // The seed is printed once more after the summary, with the flags that repeat it.
    if (found.ended && !(seed && line.includes('(jasmine')) && !/^(Finished|Incomplete)\b/.test(line))
      return 'next run';
    found.takeSeed(seed);
    const failures = /^\d+ specs?, (\d+) failure/.exec(line)?.[1];
    if (failures) found.end(failures);
    if (line === 'Failures:' || line === 'Pending:') inFailures = line === 'Failures:';
    // RSpec's list is numbered alike, but has no such line.
    if (name && line === 'Message:') {
      found.recognised = true;
      found.fail({ texts: [name] });
    }
    name = inFailures ? /^\d+\) (.*)/.exec(line)?.[1] : undefined;
    return undefined;
  };
};
