import { countOf, type Dialect, Outline } from '../log-dialect.js';

export const rspecLog: Dialect = (found) => {
  const outline = new Outline(2);
  let listing = true;
  /** Nothing of another kind has followed the summary and the list of failures. */
  let closing = true;
  return (line, indent) => {
    const seed = /^Randomized with seed (\d+)$/.exec(line)?.[1];
    const failures = /^\d+ examples?, (\d+) failures?(?:, \d+ pending)?(?:, \d+ errors? occurred .*)?$/.exec(line)?.[1];
    const [, file, number, name] = /^rspec ['"]?([^:[#]+)(?::(\d+)|\[[\d:]+\])['"]? #(?: (.*))?$/.exec(line) ?? [];
    if (found.ended) {
      // The seed is printed before and after a run, or by old versions only after it.
      const isOwnSeed = seed && closing && (found.seedText ?? seed) === seed;
      const awaitsList = found.failed.length < found.failureCount && !seed && !failures;
      if (!isOwnSeed && !awaitsList && !file) return 'next run';
      closing &&= !seed;
    }
    found.takeSeed(seed);
    if (seed && listing && !found.recognised) found.forgetTests();
    if (failures) found.end(failures, countOf('error', line));
    if (file) {
      found.recognised = true;
      found.fail({ file, texts: [name ?? ''], line: number ? Number(number) : undefined });
    }
    listing &&= !found.recognised && !/^(Failures:$|Pending:|Finished in )/.test(line);
    // The documentation format marks neither groups nor examples, so each line may be either.
    if (!listing || found.overflowed) return undefined;
    if (indent >= 2)
      found.ran({ ...outline.mention(indent, line.replace(/ \(FAILED - \d+\)$/, '')), doubtful: true }, false);
    outline.heading(indent, line);
    return undefined;
  };
};
