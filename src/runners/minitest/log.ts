import type { Dialect } from '../log-dialect.js';

/** The name after `FAIL` or `ERROR` in minitest-reporters: in an inspected array, as `Class#test`, or as `test#Class`. */
function reportedName(line: string): string | undefined {
  const rest = /^(?:FAIL|ERROR)(\[".*| .*)/.exec(line)?.[1];
  const [, test, group] =
    /^\["(test_.*?)", (?:#<.{0,200}?@name="([^"]*)"|([\w:]+),)/.exec(rest ?? '')?.filter(Boolean) ?? [];
  if (test) return `${group}#${test}`;
  return rest?.includes('#test_') && rest.startsWith(' ') ? rest.trim().replace(/ \([\d.]+s\)$/, '') : undefined;
}

export const minitestLog: Dialect = (found) => {
  let announced = false;
  return (line) => {
    // RSpec prints its filters under the same words.
    const seed = /^(?:Run options:|Started with run options).*? (?:--seed|-s)[= ](\d+)/.exec(line)?.[1];
    if (seed && (found.ended || (found.recognised && seed !== found.seedText))) return 'next run';
    if (seed) found.recognised = true;
    found.takeSeed(seed);
    // With several reporters there are several summaries.
    if (found.ended) return undefined;
    const summary = /^\d+ (?:runs|tests), \d+ assertions, (\d+) failures, (\d+) errors, \d+ skips/.exec(line);
    if (summary) found.end(summary[1], summary[2]);
    const wasAnnounced = announced;
    announced = /^(\d+\) )?(Failure|Error):$/.test(line);
    if (!line.includes('test_')) return undefined;
    const listed = wasAnnounced && line.includes('#test_') ? line.replace(/( \[[^[\]]*:\d+\])?:?$/, '') : undefined;
    // Before Minitest 5.
    const [, test, group] = (wasAnnounced && /^(test_.*)\(([^()]*)\)(?: \[[^[\]]*\])?:$/.exec(line)) || [];
    const name = listed ?? (test ? `${group}#${test}` : reportedName(line));
    if (name) {
      found.recognised ||= listed !== undefined;
      found.fail({ texts: [name] });
      return undefined;
    }
    // With -v the name is printed before the test and the result after it, with the test's own output between.
    const result = / = [\d.]+ s = (\S+)$/.exec(line);
    const end = result?.index ?? line.indexOf(' =');
    if (end > 0 && found.recognised && line.includes('#test_'))
      found.ran({ texts: [line.slice(0, end)] }, /^[FE]$/.test(result?.[1] ?? ''));
    return undefined;
  };
};
