// The report of `mtbisect verify`.

import { victimKey } from '../model/finding.js';
import { counted } from '../text/terminal.js';
import type { Culprit, Report, Victim } from './report.js';
import { nameText, placeText } from './wording.js';

export type Check = NonNullable<Report['checks']>[number];
type NewFailure = NonNullable<Report['newFailures']>[number];

const NAMES_SHOWN = 10;

const HEADINGS: Record<Check['status'], string> = {
  'still-fails': 'Still failing',
  'fails-in-order':
    'Passing with the tests of the finding, but failing in the whole order (run mtbisect again for the next cause)',
  'did-not-run': 'Not run, so not shown to be mended (renamed, removed, skipped, or in a file that does not load?)',
  gone: 'Gone',
};

/** One check from those of a finding's `orders`. That of its own order comes first. Undefined while one is still due. */
export function overAllOrders(checks: Check[], orders: number): Check | undefined {
  const [own] = checks;
  const open = checks.find(({ failure }) => failure !== undefined) ?? checks.find(({ status }) => status !== 'gone');
  if (!open) return checks.length === orders ? own : undefined;
  return open !== own && open.failure !== undefined && own?.status === 'gone'
    ? { ...open, status: 'fails-in-order' }
    : open;
}

/** Each once, and none that a check lists as failing. */
export function withoutRepeats(failures: NewFailure[], checks: Check[]): NewFailure[] {
  const keyOf = ({ victim }: NewFailure | Check): string => `${victimKey(victim)} ${victim.nth}`;
  const seen = new Set(checks.filter(({ failure }) => failure !== undefined).map(keyOf));
  return failures.filter((failure) => !seen.has(keyOf(failure)) && seen.add(keyOf(failure)));
}

export const allGone = ({ checks = [], newFailures = [], stopped }: Report): boolean =>
  !stopped && newFailures.length === 0 && checks.every(({ status }) => status === 'gone');

/** The lines of the report. `quote` sets off the user's own text. */
export function checkLines(report: Report, quote: (text: string) => string): string[] {
  const { checks = [], newFailures = [], stopped } = report;
  const named = (who: Victim | Culprit): string => `${quote(nameText(who))} (${quote(placeText(who))})`;
  const section = (heading: string, some: Omit<Check, 'status'>[]): string[] => {
    const rows = some.slice(0, NAMES_SHOWN).map(({ victim, failure, missing }) => {
      const why = failure ? `: ${quote(failure.trim().split('\n')[0] ?? '')}` : '';
      return `- ${named(victim)}${missing ? `: its culprit ${named(missing)} did not run` : why}`;
    });
    const more = some.length > NAMES_SHOWN ? [`- and ${some.length - NAMES_SHOWN} more`] : [];
    return some.length > 0 ? ['', `${heading}:`, ...rows, ...more] : [];
  };
  const withStatus = (status: string): Check[] => checks.filter((check) => check.status === status);
  const gone = withStatus('gone').length;
  const headline = [
    `${gone} of ${counted(checks.length, 'finding')} ${gone === 1 ? 'is' : 'are'} gone`,
    newFailures.length > 0 &&
      `, but there ${newFailures.length === 1 ? 'is' : 'are'} ${counted(newFailures.length, 'new failure')}`,
    stopped && '; the work was stopped before all were checked',
  ];
  return [
    `${allGone(report) ? '✔' : '✖'} ${headline.filter(Boolean).join('')}`,
    ...section('Failing now, and not in that order before (did they rely on the leak?)', newFailures),
    ...Object.entries(HEADINGS).flatMap(([status, heading]) => section(heading, withStatus(status))),
  ];
}
