import type { Dialect } from '../log-dialect.js';
import { Outline } from '../log-dialect.js';

export const rspecLog: Dialect = (found) => {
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
