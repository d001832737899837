import { afterFile } from '../../ecosystems/node/log-paths.js';
import { countOf, type Dialect, Outline, withoutDuration } from '../log-dialect.js';

/** Jest's other uses of `●`. Open handles, late logs and `process.exit` have a second space after it. */
const NO_TEST =
  /^(?: |Console$|(?:Validation|Deprecation) (?:Warning|Error):?$|Cannot log after |process\.exit called )/;

export const jestLog: Dialect = (found) => {
  // With showSeed, a run that is not shuffled has a seed too.
  found.seedMayDiffer = true;
  const outline = new Outline(2, 2);
  let file: string | undefined;
  let fileFails = false;
  /** Between a file's heading and its first failure, where --verbose lists its tests. */
  let listing = false;
  /** The indentation of a `● Console`, while inside what the tests logged. */
  let consoleAt = Number.POSITIVE_INFINITY;
  /** The same file can run in several projects. */
  let repeats = 0;
  let inRecap = false;
  let suites = '';

  const end = (): void => {
    const [failed, passed] = [countOf('failed', suites), countOf('passed', suites)];
    found.end(failed);
    found.fileCount = Number(failed ?? 0) + Number(passed ?? 0) - repeats;
  };

  return (line, indent) => {
    const [, verdict, rest = ''] = /^(PASS|FAIL) +(.*)/.exec(line) ?? [];
    const [heading] = afterFile(rest) ?? [];
    if (found.ended) return heading || /^(Seed: |Ran all test suites)/.test(line) ? 'next run' : undefined;
    found.takeSeed(/^Seed: +(-?\d+)/.exec(line)?.[1]);
    inRecap ||= line === 'Summary of all failing tests';
    if (/^Test Suites: .*total$/.test(line)) {
      suites = line;
      // On a terminal the summary is drawn again and again, before all files have run.
      const counted = ['failed', 'skipped', 'passed'].reduce((sum, word) => sum + Number(countOf(word, line) ?? 0), 0);
      found.recognised = true;
      if (counted >= Number(countOf('total', line))) end();
    } else if (suites && line.startsWith('Ran all test suites')) end();

    if (indent <= consoleAt) consoleAt = Number.POSITIVE_INFINITY;
    else return undefined;
    // `×` is the only mark that Latin-1 has, so it is the one that arrives as U+FFFD.
    const [, mark, text = ''] = /^([✓√✕×●]) (.*)/.exec(fileFails ? line.replace(/^\uFFFD/, '×') : line) ?? [];
    if (heading) {
      if (found.files.has(heading) && !inRecap) repeats += 1;
      [file, fileFails, listing] = [heading, verdict === 'FAIL', !found.files.has(heading)];
      found.takeFile(heading);
    } else if (mark === '●') {
      listing &&= text !== 'Console' && NO_TEST.test(text);
      if (text === 'Console') consoleAt = indent + 1;
      // A tail may begin below the file's heading.
      if (NO_TEST.test(text) || !(file ? fileFails : indent > 0 || text.includes(' › '))) return undefined;
      found.recognised ||= file !== undefined || text.includes(' › ');
      found.fail({ file, texts: text === 'Test suite failed to run' ? [] : [text] });
    } else if (listing && mark)
      found.ran({ ...outline.mention(indent, withoutDuration(text)), file }, '✕×'.includes(mark));
    else if (listing) outline.heading(indent, line);
    return undefined;
  };
};
