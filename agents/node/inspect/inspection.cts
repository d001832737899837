import type { EventBody } from '../../../src/protocol/events.cjs';
import type { Job } from '../../../src/protocol/job.cjs';
import { ProblemLog } from '../core/problems.cjs';
import type { Inspector } from './inspector.cjs';
import { requireInPrivateContext } from './private-context.cjs';
import type { Realm } from './realm.cjs';

export type { Inspector };

/** The job's inspection, for one lane. Undefined where it cannot start: the tests then run without it. */
export function openInspector(job: Job, realm: Realm, send: (event: EventBody) => void): Inspector | undefined {
  try {
    const { Inspector } = requireInPrivateContext(`${__dirname}/inspector.cjs`) as typeof import('./inspector.cjs');
    return new Inspector(job, realm, send);
  } catch (thrown) {
    new ProblemLog(send).report('loading the inspection', thrown, { knownAsOurs: true });
    return undefined;
  }
}
