// What the probes of one attempt add up to, beyond the outcomes that the search counts.

import type { Failure } from '../model/failure.js';
import { signatureOf, withoutValues } from '../model/failure-message.js';
import type { Suspect } from '../model/suspect.js';
import type { VictimResult } from '../model/victim-result.js';
import type { Outcome } from './lab.js';

/** All that one probe showed of the victim. */
export interface ProbeEvidence {
  suspects: Suspect[];
  alone: boolean;
  warm?: boolean;
  result: VictimResult;
  outcome: Outcome;
  /** The errors that the run had outside any test. */
  unhandled: Failure[];
  /** Milliseconds from the launch to the first test. */
  launchMs: number;
  /** Milliseconds that the victim took. */
  victimMs: number;
  /** What a survey in it has sent, if that came to its end. */
  survey?: string[];
}

export function quickestLaunch(evidence: readonly ProbeEvidence[]): number | undefined {
  return evidence.length > 0
    ? evidence.reduce((least, { launchMs }) => Math.min(least, launchMs), Infinity)
    : undefined;
}

/** The longest that the victim has taken to pass, in milliseconds. */
export function slowestPass(evidence: readonly ProbeEvidence[]): number | undefined {
  const passes = evidence.filter(({ outcome }) => outcome === 'passed');
  return passes.length > 0 ? passes.reduce((most, { victimMs }) => Math.max(most, victimMs), 0) : undefined;
}

/** The last result in which the victim failed in another way, or did not run. */
export function lastUnexpected(evidence: readonly ProbeEvidence[]): VictimResult | undefined {
  return evidence.findLast(({ outcome }) => outcome === 'different' || outcome === 'unclear')?.result;
}

/** How it fails alone, where that is not how it failed in the first run. */
export function messageAlone(evidence: readonly ProbeEvidence[]): string | undefined {
  const last = evidence.findLast(({ alone }) => alone);
  return last?.outcome === 'different' && last.result.status === 'failed' ? last.result.message : undefined;
}

/** How many messages, since the victim first passed, differ from the original only in their values. */
export function variantsOf(original: string, evidence: readonly ProbeEvidence[]): number {
  const firstPass = evidence.findIndex(({ outcome }) => outcome === 'passed');
  const messages = (firstPass < 0 ? [] : evidence.slice(firstPass)).flatMap(({ outcome, result }) =>
    outcome === 'different' && result.status === 'failed' ? result.message : [],
  );
  return new Set(messages.filter((message) => withoutValues(message) === withoutValues(original)).map(signatureOf))
    .size;
}

/** Whether it failed alone with a message that differs from the original in more than its values. */
export function failsOtherwiseAlone(original: string, evidence: readonly ProbeEvidence[]): boolean {
  const message = messageAlone(evidence);
  return message !== undefined && withoutValues(message) !== withoutValues(original);
}
