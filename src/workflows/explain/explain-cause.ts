import type { Finding } from '../../model/finding.js';
import type { Tools } from '../lab/tools.js';
import type { Fellow } from '../share/share.js';
import { explain } from './explain.js';
import type { Subject } from './leak-probes.js';

/** Victims of one cause nearly always share its leak, so after this many looks it is given unproven. */
const LOOKS_FOR_EACH_CAUSE = 5;

type ExplainCause = (first: Subject, finding: Finding, fellows: Fellow[]) => Promise<void>;

/** Explains a cause by its first victim. If the proven leak does not cure them all, the first of the rest is looked at. */
export function causeExplainer(tools: Tools): ExplainCause {
  const explainedByCause = new Map<string, Finding[]>();
  const explainCause: ExplainCause = async (subject, finding, fellows) => {
    const cause = JSON.stringify(finding.culprits);
    const explained = explainedByCause.get(cause) ?? [];
    if (explained.length >= LOOKS_FOR_EACH_CAUSE) {
      for (const each of [finding, ...fellows.map((fellow) => fellow.finding)])
        each.leaks = explained[0]?.leaks.map((leak) => ({ ...leak, proven: false })) ?? [];
      return;
    }
    explainedByCause.set(cause, [...explained, finding]);
    const [next, ...rest] = await explain(tools, subject, finding, fellows);
    if (!next || !finding.leaks[0]?.proven) return;
    const { failure: victim } = next;
    const experiment = { ...subject.experiment, victim, end: { file: victim.file, step: victim.test } };
    await explainCause({ ...subject, experiment }, next.finding, rest);
  };
  return explainCause;
}
