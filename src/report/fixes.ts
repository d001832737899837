// The words for what `--fix` has found.

import { stripVTControlCharacters } from 'node:util';
import type { Attempt, Fix, Flaw, Idea, NoPatch, Patch } from '../model/fix.js';
import { counted, cutShort } from '../text/terminal.js';
import type { Section } from './outline.js';
import type { Finding, Report } from './report.js';

const LONGEST_CODE = 100;

export const MENTION_OF_FIX = 'With --fix, mtbisect looks for a patch and shows it once it has been seen to work.';

const IDEAS: Record<Idea, string> = {
  inverse: 'Undoing the statement',
  restore: 'Putting the old value back',
  reset: "Calling the holder's own reset",
  borrow: "Another test's clean-up",
  rewrite: 'Letting the runner undo it',
  renew: 'A new one for each test',
  reload: 'New modules for each test',
  await: 'Waiting for the call',
  'set-up': 'A set-up of its own',
};

const FLAWS: Record<Exclude<Flaw['what'], 'breaks' | 'takes-more'>, string> = {
  'still-fails': 'the reproduction still fails',
  'still-leaks': 'the reproduction passes, but the state is still left changed',
  'not-looked-at': 'the reproduction passes, but the look at the state did not come to its end',
  'fewer-tests': 'fewer tests run',
  'fails-in-order': 'the reproduction passes, but the whole order still fails',
  'too-long': 'the test passes, but with more lines than anyone would keep',
  'holds-secret': 'it was not run, as the patch would show a secret or a path of this machine',
};

const REASONS: Record<NoPatch, string> = {
  'none-worked': 'No change that was tried has passed all checks.',
  'not-for-this-victim': 'The patch mends the others, and these still fail with it. Apply it, and run --fix again.',
  'no-candidate': 'No way was found to write this in test code, so nothing was tried.',
  'no-proven-leak': 'No leak is proven, so there is nothing to undo.',
  'culprit-fails':
    'The culprit fails too, so the reproduction cannot pass. Mend that failure first, and run --fix again.',
  'in-place': 'The tests ran in the project itself, and a patch is tried only in a copy.',
  'not-editable':
    'The file to change is no test source in UTF-8 below this folder, or it is built, ignored by Git, behind a link, or was edited meanwhile.',
  'breaks-other-order':
    'Its change worked, but not together with the patch for the other findings. Apply that one, and run --fix again.',
  stopped: 'The work ended before a patch had been seen to work.',
  failed: 'mtbisect itself failed as it looked for one',
};

const SAME_FILE =
  'Its change worked, but another run has a patch for the same file. Apply that one, and run --fix again.';

const oneLine = (text: string): string =>
  cutShort(stripVTControlCharacters(text).trim().replace(/\s+/g, ' '), LONGEST_CODE);

function outcomeOf(flaw: Flaw): string {
  if (flaw.what === 'takes-more') return `the reproduction passes, but ${oneLine(flaw.state)} is lost too`;
  return flaw.what === 'breaks' ? `${oneLine(flaw.name)} then fails: ${oneLine(flaw.failure)}` : FLAWS[flaw.what];
}

function reportedAttempt({ idea, code, flaw }: Attempt): { change: string; outcome: string } {
  return { change: code.trim() ? `${IDEAS[idea]}: ${oneLine(code)}` : IDEAS[idea], outcome: outcomeOf(flaw) };
}

export function reportedFix(fix: Fix): Finding['fix'] {
  const tried = fix.tried.length > 0 ? fix.tried.map(reportedAttempt) : undefined;
  if (fix.mended) return { mended: true, tried };
  const reason = fix.error === undefined ? REASONS[fix.why] : `${REASONS[fix.why]}: ${fix.error}`;
  return { mended: false, reason, tried };
}

export function reportedPatch({ diff, files, isLookedAt }: Patch): Report['patch'] {
  const seen =
    'With it each victim passes in its reproduction, and the failing order and the default order have no new failure and as many tests.';
  return { diff, files, evidence: isLookedAt ? `${seen} A look finds the leaked state clean.` : seen };
}

export const mayBeFixed = ({ findings }: Report): boolean =>
  findings.some(({ fix, leaks }) => !fix && leaks.some(({ proven }) => proven));

export function patchHeading({ findings }: Report): string {
  const asked = findings.filter(({ fix }) => fix);
  const mended = asked.filter(({ fix }) => fix?.mended).length;
  const whom =
    mended < asked.length ? `${mended} of the ${asked.length} order-dependent tests` : counted(mended, 'test');
  return `This patch mends ${whom}`;
}

/** What there is to say of a cause whose victims are not all mended. */
export function unmendedIn(
  section: Section,
): { heading: string; tried: { change: string; outcome: string }[] } | undefined {
  const left = section.filter(({ fix }) => fix && !fix.mended);
  const { reason, tried = [] } = left[0]?.fix ?? {};
  const whom = left.length < section.length ? ` for ${left.length} of these ${section.length} victims` : '';
  return reason === undefined ? undefined : { heading: `No patch${whom}. ${reason}`, tried };
}

/** The reports with one patch that they share. Patches of one file have not been tried together, so only the first stays. */
export function withJoinedPatches<All extends Report[]>(reports: All): All {
  const kept: NonNullable<Report['patch']>[] = [];
  const own = reports.map((report) => {
    const { patch, findings } = report;
    if (!patch || kept.some(({ diff }) => diff === patch.diff)) return report;
    if (!kept.some(({ files }) => files.some((file) => patch.files.includes(file))) && kept.push(patch)) return report;
    return {
      ...report,
      findings: findings.map((one) => (one.fix?.mended ? { ...one, fix: { mended: false, reason: SAME_FILE } } : one)),
    };
  });
  // The shortest says what has been seen of them all.
  const [evidence] = kept.map((one) => one.evidence).sort((left, right) => left.length - right.length);
  const patch = evidence && {
    diff: kept.map(({ diff }) => diff).join(''),
    files: kept.flatMap(({ files }) => files),
    evidence,
  };
  return own.map((report) => ({ ...report, patch: patch || undefined })) as All;
}
