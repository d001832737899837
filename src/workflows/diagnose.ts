import type { Failure, TestFailure } from '../model/failure.js';
import type { Finding } from '../model/finding.js';
import { isOrderDependent } from '../model/finding.js';
import type { Suspect } from '../model/suspect.js';
import { suspectKey } from '../model/suspect.js';
import { MOST_SHARING } from '../search/policy.js';
import type { Diagnosis } from '../search/verdict.js';
import { accusedOf } from '../search/verdict.js';
import type { Probing } from './diagnose/probing.js';
import { causeExplainer } from './explain/explain-cause.js';
import { findingOf, unfinishedFinding } from './findings/findings.js';
import { causesOf } from './further-causes.js';
import type { Investigation } from './isolate/isolate.js';
import { OtherOrders } from './isolate/other-orders.js';
import type { FailingRun } from './lab/failing-run.js';
import type { Tools } from './lab/tools.js';
import type { Fellow } from './share/share.js';
import { fellowsOf } from './share/share.js';

/** The causes with this one first. */
function withCause(causes: Suspect[][], { verdict, culprits }: Diagnosis): Suspect[][] {
  const keyOf = (cause: Suspect[]): string => cause.map(suspectKey).join();
  return verdict === 'polluted' ? [culprits, ...causes.filter((cause) => keyOf(cause) !== keyOf(culprits))] : causes;
}

/** Narrows a diagnosis to the causes that are of interest. */
export interface Focus {
  /** Picks the investigation to report from those of a failure, which are made as they are asked for. */
  choose(
    failure: Failure,
    causes: (known?: Suspect[]) => AsyncIterable<Investigation>,
  ): Promise<Investigation | undefined>;
  /** Whether every victim of these culprits is of interest. */
  covers(culprits: Suspect[]): boolean;
}

const EVERYTHING: Focus = {
  async choose(_failure, causes) {
    for await (const investigation of causes()) return investigation;
    return undefined;
  },
  covers: () => true,
};

/** A finding, with its culprits as suspects. */
export interface Diagnosed {
  finding: Finding;
  accused: Suspect[];
}

/**
 * Works through the failures by cause: searches for the first that is waiting, then tests the rest against its verdict.
 * `diagnosed` is filled as it goes. When it is interrupted, it adds what is known of the rest, and throws.
 */
export async function diagnoseByCause(
  tools: Tools,
  run: FailingRun,
  failures: Failure[],
  diagnosed: Map<Failure, Diagnosed>,
  focus = EVERYTHING,
): Promise<void> {
  const sharing = { otherOrders: new OtherOrders(tools, run), testedBefore: new Set<TestFailure>() };
  const explainCause = causeExplainer(tools);
  const waiting = new Set(failures);
  const probings = new Map<Failure, Probing>();
  let causes: Suspect[][] = [];
  try {
    for (const failure of waiting) {
      const which = failures.length > 1 ? ` (${failures.length - waiting.size + 1} of ${failures.length})` : '';
      tools.progress.show({ type: 'notice', text: `Diagnosing ${failure.name.join(' › ') || failure.file}${which}` });
      const onAttempt = (probing: Probing): void => void probings.set(failure, probing);
      const testedForOtherCause = failure.kind === 'test' && sharing.testedBefore.has(failure);
      const background = { run, causes, testedForOtherCause, otherOrders: sharing.otherOrders, onAttempt };
      const investigation = await focus.choose(failure, (known) => causesOf(tools, background, failure, known));
      waiting.delete(failure);
      if (!investigation) continue;
      causes = withCause(causes, investigation.diagnosis);
      const [finding, accused] = [findingOf(tools, investigation), accusedOf(investigation.diagnosis)];
      diagnosed.set(failure, { finding, accused });
      if (isOrderDependent(finding)) tools.progress.show({ type: 'cause', finding });

      const fellows: Fellow[] = [];
      for (let more = focus.covers(accused); more; ) {
        const found = await fellowsOf(tools, investigation, finding, [...waiting], sharing);
        for (const fellow of found) {
          diagnosed.set(fellow.failure, { finding: fellow.finding, accused });
          waiting.delete(fellow.failure);
        }
        fellows.push(...found);
        more = found.length > MOST_SHARING / 2;
      }
      if (tools.settings.explain && isOrderDependent(finding)) await explainCause(investigation, finding, fellows);
    }
  } catch (error) {
    for (const failure of waiting)
      diagnosed.set(failure, { finding: unfinishedFinding(tools.open, failure, probings.get(failure)), accused: [] });
    throw error;
  }
}
