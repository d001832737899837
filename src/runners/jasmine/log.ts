import type { Dialect } from '../log-dialect.js';

export const jasmineLog: Dialect = (found) => {
  let inFailures = false;
  return (line) => {
    found.takeSeed(/^Randomized with seed (\d+)/.exec(line)?.[1]);
    if (/^\d+ specs?, \d+ failures?/.test(line)) found.ends += 1;
    if (line === 'Failures:' || line === 'Pending:') inFailures = line === 'Failures:';
    const name = inFailures && found.ends === 0 && /^\d+\) (.*)/.exec(line)?.[1];
    if (name) found.fail({ texts: [name] });
  };
};
