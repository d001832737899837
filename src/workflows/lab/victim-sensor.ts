// The real side of search/sensor.ts: one launch that repeats the victim after each block of suspects.
import type { Suspect } from '../../model/suspect.js';
import type { Limits } from '../../probe/limits.js';
import { testKey } from '../../protocol/test-key.cjs';
import type { Sensor } from '../../search/sensor.js';
import { type Experiment, optionsOf, planOf } from './experiment.js';

/** Undefined for a victim that is no test, and so cannot be repeated. */
export function victimSensor(experiment: Experiment, limits: Limits): Sensor<Suspect>['firstFailing'] | undefined {
  const {
    run,
    victim,
    end: { step },
    method,
  } = experiment;
  if (!step || victim.kind !== 'test') return undefined;
  return async (blocks, found) => {
    const { files } = planOf(experiment, [...blocks.flat(), ...found]);
    const steps = blocks.flatMap((block) => planOf(experiment, [...block, ...found]).steps);
    const job = { stopAfter: step.name.join(' ') };
    const { tests } = await run.probe({ files, steps }, { ...optionsOf(method), limits, job });
    const at = tests
      .filter(({ test }) => testKey(test) === testKey(step))
      .findIndex(({ status }) => status !== 'passed');
    return at < 0 ? undefined : at;
  };
}
