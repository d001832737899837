import { type Failure, failureKey } from '../../model/failure.js';
import { likenessOf } from '../../model/victim-result.js';
import { without } from '../../search/confirm.js';
import { isShareable } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';

/**
 * A failing test often sets off an unhandled error as well. These are the ones that came and went with the victim's
 * failure in every run of its evidence, and in its command, so they need no run of their own.
 */
export function byProductsAmong(failures: Failure[], { diagnosis, lab }: Investigation): Failure[] {
  if (!isShareable(diagnosis)) return [];
  const { culprits, reproduce } = diagnosis;
  const plans = new Set([[], culprits, ...culprits.map((one) => without(culprits, one, lab))].map(lab.planKey));
  const runs = lab.evidence.filter(({ suspects }) => plans.has(lab.planKey(suspects)));
  const ofCommand = lab.commands.find(({ verified }) => verified === reproduce)?.unhandled ?? [];
  const isAmong = (errors: Failure[], failure: Failure): boolean =>
    errors.some(
      (error) =>
        failureKey(error) === failureKey(failure) &&
        likenessOf({ status: 'failed', message: error.message }, failure) === 'failed',
    );
  return failures.filter(
    (failure) =>
      isAmong(ofCommand, failure) &&
      runs.every(({ outcome, unhandled }) => isAmong(unhandled, failure) === (outcome !== 'passed')),
  );
}
