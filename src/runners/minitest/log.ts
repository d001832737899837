import type { Dialect } from '../log-dialect.js';

export const minitestLog: Dialect = (found) => {
  let announced = false;
  return (line) => {
    const options = /^(?:Run options:|Started with run options) (.*)/.exec(line)?.[1];
    if (options) {
      found.starts += 1;
      found.takeSeed(/(?:--seed|-s)[= ](\d+)/.exec(options)?.[1]);
    }
    if (/^\d+ (runs|tests), \d+ assertions/.test(line)) found.ends += 1;
    const wasAnnounced = announced;
    announced = /^ *(\d+\) )?(Failure|Error):$/.test(line);
    if (!line.includes('#test_')) return;
    if (wasAnnounced) return found.fail({ texts: [line.replace(/( \[[^[\]]*:\d+\])?:$/, '')] });
    // With -v the name is printed before the test and the result after it, with the test's own output between.
    const result = / = [\d.]+ s = (\S+)$/.exec(line);
    const end = result?.index ?? line.indexOf(' =');
    if (end > 0 && found.starts > 0) found.ran({ texts: [line.slice(0, end)] }, /^[FE]$/.test(result?.[1] ?? ''));
  };
};
