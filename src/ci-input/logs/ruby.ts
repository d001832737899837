// How the Ruby runners print a run.
import { type Dialect, Outline } from '../../runners/log-dialect.js';

export const minitest: Dialect = (found) => {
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

export const rspec: Dialect = (found) => {
  const outline = new Outline(2);
  let listing = true;
  return (line) => {
    const seed = /^Randomized with seed (\d+)/.exec(line)?.[1];
    found.takeSeed(seed);
    if (seed && listing) found.restart();
    if (/^\d+ examples?, \d+ failures?/.test(line)) found.ends += 1;
    const [, file, number, name] = /^rspec '?(\.\/[^:[]+)(?::(\d+)|\[[\d:]+\])'? # (.*)/.exec(line) ?? [];
    if (name) found.fail({ file, texts: [name], line: number ? Number(number) : undefined });
    listing &&= !/^(Failures:$|Pending:|Finished in )/.test(line);
    // The documentation format marks neither groups nor examples, so each line may be either.
    if (!listing || found.overflowed) return;
    if (line.startsWith('  '))
      found.ran({ ...outline.mention(line, line.trim().replace(/ \(FAILED - \d+\)$/, '')), doubtful: true }, false);
    outline.heading(line);
  };
};
