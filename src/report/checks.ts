// The report of `mtbisect verify`.

import { counted } from '../text/terminal.js';
import type { Report } from './report.js';
import { nameText, placeText } from './wording.js';

type Checks = NonNullable<Report['checks']>;

const NAMES_SHOWN = 10;

const HEADINGS: Record<Checks[number]['status'], string> = {
  'still-fails': 'Still failing with the tests of the finding',
  'fails-in-order':
    'Passing with the tests of the finding, but failing in the whole order (run mtbisect again for the next cause)',
  'did-not-run': 'Not run, so not shown to be mended (renamed, removed or skipped?)',
  gone: 'Gone',
};

export const allGone = ({ checks = [], stopped }: Report): boolean =>
  !stopped && checks.every(({ status }) => status === 'gone');

/** The lines of the report. `quote` sets off the user's own text. */
export function checkLines(report: Report, quote: (text: string) => string): string[] {
  const { checks = [], stopped } = report;
  const gone = checks.filter(({ status }) => status === 'gone').length;
  const sections = Object.entries(HEADINGS).flatMap(([status, heading]) => {
    const some = checks.filter((check) => check.status === status);
    const rows = some.slice(0, NAMES_SHOWN).map(({ victim, failure }) => {
      const why = failure ? `: ${quote(failure.trim().split('\n')[0] ?? '')}` : '';
      return `- ${quote(nameText(victim))} (${quote(placeText(victim))})${why}`;
    });
    const more = some.length > NAMES_SHOWN ? [`- and ${some.length - NAMES_SHOWN} more`] : [];
    return some.length > 0 ? ['', `${heading}:`, ...rows, ...more] : [];
  });
  const headline = `${gone} of ${counted(checks.length, 'finding')} ${gone === 1 ? 'is' : 'are'} gone${stopped ? '; the work was stopped before all were checked' : ''}`;
  return [`${allGone(report) ? '✔' : '✖'} ${headline}`, ...sections];
}
