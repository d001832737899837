import { failureKey } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { showProblem } from '../../model/progress.js';
import { Stopped } from '../../model/stopped.js';
import type { TestId } from '../../protocol/job.cjs';
import { maskSecrets } from '../../text/secrets.js';
import { withWritingHook } from '../diagnose/culprit-hooks.js';
import type { Fellow } from '../diagnose/fellow-victims.js';
import type { Tools } from '../tools.js';
import type { Subject } from './explainer.js';
import { Explainer } from './explainer.js';

/** A timer that bystanders only wait for has fired by the time of the victim, so the look comes before them. */
function stepToLookAt({ experiment, diagnosis }: Subject): TestId | undefined {
  const { culprits, unaccused = [], waitMs } = diagnosis;
  const waiting = culprits.slice(culprits.findLastIndex((culprit) => !unaccused.includes(culprit)) + 1);
  const bystander = waitMs === undefined ? undefined : waiting.find(({ kind }) => kind === 'test');
  return bystander?.kind === 'test' ? bystander.test : experiment.end.step;
}

/**
 * Adds what the culprits leak to the finding, and to those of its fellows. Gives the fellows for which that is not
 * proven. Whatever goes wrong while looking, the findings stand.
 */
export async function explain(tools: Tools, subject: Subject, finding: Finding, fellows: Fellow[]): Promise<Fellow[]> {
  const { open, journal, progress } = tools;
  const { victim } = subject.experiment;
  const step = stepToLookAt(subject);
  if (!step || victim.crashed || open.adapter.traits.exitStatusOnly) return fellows;
  progress.show({ type: 'phase', phase: 'looking for the leak' });
  const others = fellows.map(({ failure }) => failure);
  const explained = await journal
    .remember(['leaks', failureKey(victim), finding.culprits, ...others.map(failureKey)], async () => {
      const { leaks, secrets, cured } = await new Explainer(tools, subject, step).explain(others);
      const masked = ({ failure }: Finding): string => maskSecrets(failure, secrets);
      // Notes can quote the victim's other failures.
      const quoting: Pick<Finding, 'notes' | 'failureAlone'> = JSON.parse(
        JSON.stringify({ notes: finding.notes, failureAlone: finding.failureAlone }),
        (key, value) => (typeof value === 'string' && key !== 'code' ? maskSecrets(value, secrets) : value),
      );
      return {
        leaks,
        cured,
        quoting,
        failure: masked(finding),
        failures: fellows.map((fellow) => masked(fellow.finding)),
      };
    })
    .catch((error: unknown) => {
      if (error instanceof Stopped) throw error;
      showProblem(progress, 'looking for the leak', error);
      finding.notes.push({
        code: 'looking-failed',
        reason: maskSecrets(error instanceof Error ? error.message : String(error)),
      });
    });
  if (!explained) return fellows;
  const { leaks, cured, quoting, failure, failures } = explained;
  // What a fellow has so far is borrowed from an earlier victim.
  const own = finding.leaks.filter(({ proven }) => proven || finding.suspects !== undefined);
  Object.assign(finding, quoting, { failure, leaks: leaks[0]?.proven ? leaks : [...own, ...leaks] });
  if (finding.leaks.length === 0) finding.notes.push({ code: 'no-visible-difference' });
  for (const [at, { finding: other }] of fellows.entries()) {
    other.failure = failures[at] ?? other.failure;
    other.leaks = finding.leaks.map((leak) => ({ ...leak, proven: leak.proven && Boolean(cured?.[at]) }));
  }
  for (const each of [finding, ...fellows.map((fellow) => fellow.finding)])
    each.culprits = each.culprits.map((culprit) => withWritingHook(tools.open, culprit, each.leaks));
  return fellows.filter((_, at) => !cured?.[at]);
}
