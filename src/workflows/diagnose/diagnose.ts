import type { Failure } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { isOrderDependent } from '../../model/finding.js';
import type { Suspect } from '../../model/suspect.js';
import { suspectKey } from '../../model/suspect.js';
import type { Diagnosis } from '../../search/verdict.js';
import { withExplanation } from '../explain/explain.js';
import type { FailingRun } from '../failing-run.js';
import type { Tools } from '../tools.js';
import { causesOf } from './causes.js';
import { findingOf, unfinishedFinding } from './findings.js';
import type { Investigation, Probing } from './investigate.js';
import { OtherOrders } from './other-orders.js';

/** Victims of one cause nearly always share its leak, so after the first few it is given unproven. */
const EXPLAINED_FOR_EACH_CAUSE = 5;

/** The causes with this one first. */
function withCause(causes: Suspect[][], { verdict, culprits }: Diagnosis): Suspect[][] {
  const keyOf = (cause: Suspect[]): string => cause.map(suspectKey).join();
  return verdict === 'polluted' ? [culprits, ...causes.filter((cause) => keyOf(cause) !== keyOf(culprits))] : causes;
}

/** Picks the investigation to report from those of a failure, which are made as they are asked for. */
export type Choice = (
  failure: Failure,
  causes: (known?: Suspect[]) => AsyncIterable<Investigation>,
) => Promise<Investigation | undefined>;

const firstCause: Choice = async (_failure, causes) => {
  for await (const investigation of causes()) return investigation;
  return undefined;
};

/** Appends a finding for each failure. When it is interrupted, it appends what is known of the rest, and throws. */
export async function diagnoseAll(
  tools: Tools,
  run: FailingRun,
  failures: Failure[],
  findings: Finding[],
  choose: Choice = firstCause,
): Promise<void> {
  const otherOrders = new OtherOrders(tools, run);
  const explainedByCause = new Map<string, Finding[]>();
  const probings = new Map<Failure, Probing>();
  let done = 0;
  let causes: Suspect[][] = [];
  try {
    for (const [at, failure] of failures.entries()) {
      const which = failures.length > 1 ? ` (${at + 1} of ${failures.length})` : '';
      tools.progress.show({ type: 'notice', text: `Diagnosing ${failure.name.join(' › ') || failure.file}${which}` });
      const onAttempt = (probing: Probing): void => void probings.set(failure, probing);
      const background = { run, causes, otherOrders, onAttempt };
      const investigation = await choose(failure, (known) => causesOf(tools, background, failure, known));
      probings.delete(failure);
      done += 1;
      if (!investigation) continue;
      causes = withCause(causes, investigation.diagnosis);
      const finding = findingOf(tools, investigation);
      findings.push(finding);

      if (!tools.settings.explain || !isOrderDependent(finding)) continue;
      const cause = JSON.stringify(finding.culprits);
      const explained = explainedByCause.get(cause) ?? [];
      if (explained.length < EXPLAINED_FOR_EACH_CAUSE) {
        Object.assign(finding, await withExplanation(tools, investigation, finding));
        explainedByCause.set(cause, [...explained, finding]);
      } else finding.leaks = explained[0]?.leaks.map((leak) => ({ ...leak, proven: false })) ?? [];
    }
  } catch (error) {
    for (const failure of failures.slice(done))
      findings.push(unfinishedFinding(tools.open, failure, probings.get(failure)));
    throw error;
  }
}
