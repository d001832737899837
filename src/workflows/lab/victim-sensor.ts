// The real side of search/sensor.ts: one launch that repeats the victim after each block of suspects.
import type { Suspect } from '../../model/suspect.js';
import type { Conditions, Reader } from '../../probe/probe.js';
import type { Prober } from '../../probe/prober.js';
import { testKey } from '../../protocol/test-key.cjs';
import { totalCost } from '../../search/costs.js';
import { costsIn } from '../../search/narrow.js';
import type { Sensor } from '../../search/sensor.js';
import type { Experiment } from './experiment.js';
import { planOf } from './experiment.js';

const SHORTEST_SUSPECTS_MS = 2000;
/** On a busy machine even instant tests take seconds, but then launches are slow too. */
const FEWEST_LAUNCHES = 4;
const SHORTEST_COLD_BOOT_MS = 1900;
/** So many tests cost seconds to load and report, which their durations do not show. */
const MANY_SUSPECTS = 3000;

/** Whether the suspects or the launches are slow enough for the sensor to save time. */
export function sensorPays(suspects: Suspect[], launchCost: number, warm: boolean): boolean {
  return (
    suspects.length >= MANY_SUSPECTS ||
    totalCost(suspects, costsIn({ launchCost })) > Math.max(SHORTEST_SUSPECTS_MS, FEWEST_LAUNCHES * launchCost) ||
    (!warm && launchCost > SHORTEST_COLD_BOOT_MS)
  );
}

/** Undefined for a victim that is no test, and so cannot be repeated. */
export function victimSensor(
  prober: Prober,
  experiment: Experiment,
  conditions: Conditions,
): Sensor<Suspect>['firstFailing'] | undefined {
  const { step } = experiment.end;
  if (!step || experiment.victim.kind !== 'test') return undefined;
  const reader: Reader<number> = {
    key: 'sensor',
    read: ({ tests }) =>
      tests.filter(({ test }) => testKey(test) === testKey(step)).findIndex(({ status }) => status !== 'passed'),
    describe: (at) => (at < 0 ? 'the victim never failed' : `the victim failed after block ${at + 1}`),
  };
  return async (blocks, found) => {
    const { files } = planOf(experiment, [...blocks.flat(), ...found]);
    const steps = blocks.flatMap((block) => planOf(experiment, [...block, ...found]).steps);
    const request = { mode: 'plan', files, steps, seed: experiment.run.seed, stopAfter: step.name.join(' ') } as const;
    const at = await prober.job(request, conditions, reader);
    return at < 0 ? undefined : at;
  };
}
