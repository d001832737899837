import { afterFile } from '../../ecosystems/node/log-paths.js';
import { countOf, type Dialect, detach } from '../log-dialect.js';

export const vitestLog: Dialect = (found) => {
  // The seed is printed also when only the files are shuffled.
  found.seedMayDiffer = true;
  return (line) => {
    const start = /^(?:RUN|DEV) +v\d\S*(?: (.*))?/.exec(line);
    // An error outside of any test makes a run red too.
    const errors = /^Errors +(\d+) error/.exec(line)?.[1];
    if (found.ended && errors) found.end(errors);
    else if (found.ended ? !line.startsWith('Tests ') : start && found.recognised) return 'next run';
    if (start) {
      found.forgetTests();
      found.recognised = true;
      if (start[1]) found.places.push(detach(start[1]));
    }
    found.takeSeed(/^Running tests with seed "(\d+)"/.exec(line)?.[1]);
    const total = /^Test Files +\d.*\((\d+)\)$/.exec(line)?.[1];
    if (total) {
      found.fileCount = Number(total);
      // On a terminal the summary is drawn again and again, before all files have run.
      const counted = ['failed', 'skipped', 'passed'].reduce((sum, word) => sum + Number(countOf(word, line) ?? 0), 0);
      if (counted >= found.fileCount || found.failed.length > 0) found.end(countOf('failed', line));
    }
    const [, mark, text = ''] = /^([✓√×❯↓]|FAIL) +(.*)/.exec(line) ?? [];
    const [file, rest = ''] = (mark && afterFile(text)) || [];
    if (!file) return undefined;
    if (mark === 'FAIL') {
      found.recognised ||= rest.startsWith(' > ');
      found.fail({ file, texts: rest.startsWith(' > ') ? [rest] : [] });
    } else if (rest.startsWith(' > ') && mark !== '❯') {
      found.takeFile(file);
      if (mark !== '↓') found.ran({ file, texts: [rest.replace(/ \d{1,9}m?s$/, ''), rest] }, mark === '×');
    } else if (/^ +\(\d+/.test(rest)) {
      found.takeFile(file);
    }
    return undefined;
  };
};
