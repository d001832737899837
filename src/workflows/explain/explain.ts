import type { TestFailure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Finding, Leak } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import { showProblem } from '../../model/progress.js';
import { Stopped } from '../../model/stopped.js';
import { shownPath } from '../../project/open-project.js';
import type { Change } from '../../protocol/job.cjs';
import { adviceOn } from '../../report/leaks.js';
import { maskSecrets } from '../../text/secrets.js';
import { withWritingHook } from '../findings/culprits.js';
import type { Tools } from '../lab/tools.js';
import type { Fellow } from '../share/share.js';
import { findCleaner } from './cleaner.js';
import { LeakProbes, type Subject } from './leak-probes.js';
import { present, secretsAmong } from './masking.js';
import { Explainer } from './prove-leak.js';
import { idsOf } from './stretch-lab.js';

const MOST_LEAKS_SHOWN = 10;
const MOST_OF_ONE_HOLDER = 3;

/** What the journal keeps of an explanation, with every secret masked. The names are those of its format. */
interface Explained {
  leaks: Leak[];
  /** For each fellow victim, whether undoing the proven leak turns its outcome around too. */
  cured?: boolean[];
  quoting: Pick<Finding, 'notes' | 'failureAlone'>;
  failure: string;
  failures: string[];
}

interface Outcome extends Pick<Explained, 'leaks' | 'cured'> {
  notes: Note[];
  secrets: string[];
  /** A bound kept the leak from being proven, so another run may do better. */
  cutShort: boolean;
}

/** A few changes of one object tell as much as all of them. */
function worthShowing(changes: Change[]): Change[] {
  const isAmongFirst = (change: Change): boolean =>
    changes.filter(({ holder }) => holder === change.holder).indexOf(change) < MOST_OF_ONE_HOLDER;
  return changes.filter(isAmongFirst).slice(0, MOST_LEAKS_SHOWN);
}

async function findLeaks(tools: Tools, subject: Subject, fellows: TestFailure[]): Promise<Outcome> {
  const probes = new LeakProbes(tools, subject);
  const { changes, proof, wrote, seen, notes } = await new Explainer(tools, subject, probes).explain();
  const secrets = secretsAmong(seen);
  const writtenOf = (id: string): (typeof wrote)[number] | undefined => wrote.find((place) => place.id === id);
  const brittle = subject.diagnosis.verdict === 'brittle';
  const leaks = worthShowing(changes).map((change): Leak => {
    const written = writtenOf(change.id);
    return {
      ...present(change, secrets),
      proven: proof !== undefined,
      provenByWaiting: proof?.by === 'waiting' || undefined,
      writtenAt: written && { file: shownPath(tools.open, written.file), line: written.line },
      hint:
        proof &&
        [change.summary, adviceOn(tools, { kind: change.kind, culprit: proof.culprit, brittle, written })]
          .filter(Boolean)
          .join(' '),
    };
  });
  if (changes.length > leaks.length) notes.push({ code: 'more-leaks', count: changes.length - leaks.length });
  const [first] = changes;
  if (proof?.by !== 'undoing' || !first) {
    const cutShort = !proof && probes.bounds.size > 0;
    return {
      leaks,
      secrets,
      cutShort,
      notes: cutShort ? [{ code: 'looking-cut-short', bounds: [...probes.bounds] }] : notes,
    };
  }
  const files = changes.filter(({ id }) => probes.outside.ofProject.has(id)).map(({ label }) => label);
  if (files.length > 0 && !subject.experiment.method.restore) notes.push({ code: 'state-in-project-files', files });
  const cured = fellows.length > 0 ? await probes.curesToo(proof.surveyed, idsOf(changes), fellows) : undefined;
  const cleaner = await findCleaner(tools, subject, probes, { label: first.label, written: writtenOf(first.id) });
  if (cleaner)
    notes.push({ code: 'cleaner', name: cleaner.name, file: shownPath(tools.open, cleaner.file), line: cleaner.line });
  return { leaks, cured, notes, secrets, cutShort: false };
}

async function explainOnce(tools: Tools, subject: Subject, finding: Finding, fellows: Fellow[]): Promise<Explained> {
  const others = fellows.map(({ failure }) => failure);
  const key = ['leaks', failureKey(subject.experiment.victim), finding.culprits, ...others.map(failureKey)];
  // An entry with neither a proof nor a note of its own comes from a release that did not search.
  const isComplete = ({ leaks, quoting }: Explained): boolean =>
    Boolean(leaks[0]?.proven) || quoting.notes.some(({ code }) => code.startsWith('leak-not-'));
  const stored = tools.journal.stored<Explained>(key).find(isComplete);
  if (stored) return stored;
  const { leaks, cured, notes, secrets, cutShort } = await findLeaks(tools, subject, others);
  const masked = ({ failure }: Finding): string => maskSecrets(failure, secrets);
  // Notes can quote the victim's other failures.
  const quoting: Explained['quoting'] = JSON.parse(
    JSON.stringify({ notes: [...finding.notes, ...notes], failureAlone: finding.failureAlone }),
    (name, value) => (typeof value === 'string' && name !== 'code' ? maskSecrets(value, secrets) : value),
  );
  const failures = fellows.map((fellow) => masked(fellow.finding));
  const explained = { leaks, cured, quoting, failure: masked(finding), failures };
  if (!cutShort) tools.journal.write(key, explained);
  return explained;
}

/**
 * Adds what the culprits leak to the finding, and to those of its fellows. Gives the fellows for which that is not
 * proven. Whatever goes wrong while looking, the findings stand.
 */
export async function explain(tools: Tools, subject: Subject, finding: Finding, fellows: Fellow[]): Promise<Fellow[]> {
  const { open, progress } = tools;
  if (open.adapter.traits.exitStatusOnly) return fellows;
  progress.show({ type: 'phase', phase: 'looking for the leak' });
  const explained = await explainOnce(tools, subject, finding, fellows).catch((error: unknown) => {
    if (error instanceof Stopped) {
      finding.notes.push({ code: 'looking-stopped', why: error.why });
      throw error;
    }
    showProblem(progress, 'looking for the leak', error);
    const reason = maskSecrets(error instanceof Error ? error.message : String(error));
    finding.notes.push({ code: 'looking-failed', reason });
  });
  if (!explained) return fellows;
  const { leaks, cured, quoting, failure, failures } = explained;
  // What a fellow has so far is borrowed from an earlier victim.
  const own = finding.leaks.filter(({ proven }) => proven || finding.suspects !== undefined);
  Object.assign(finding, quoting, { failure, leaks: leaks[0]?.proven ? leaks : [...own, ...leaks] });
  if (finding.leaks[0]?.proven) finding.notes = finding.notes.filter(({ code }) => code !== 'leak-not-found');
  for (const [at, { finding: other }] of fellows.entries()) {
    other.failure = failures[at] ?? other.failure;
    other.leaks = finding.leaks.map((leak) => ({ ...leak, proven: leak.proven && Boolean(cured?.[at]) }));
  }
  for (const each of [finding, ...fellows.map((fellow) => fellow.finding)])
    each.culprits = each.culprits.map((culprit) => withWritingHook(open, culprit, each.leaks));
  return fellows.filter((_, at) => !cured?.[at]);
}
