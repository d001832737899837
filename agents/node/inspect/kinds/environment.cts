import process from 'node:process';
import { accessText } from '../graph/facet.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { ownValue } from '../values/members.cjs';
import { render } from '../values/render.cjs';
import type { Kind, State } from './kind.cjs';

/** These differ from one probe to the next. */
const OF_THE_RUN = /^(MTBISECT_|(VITEST_(POOL|WORKER)|JEST_WORKER)_ID$)/;
const SEASONS = [Date.UTC(2020, 0), Date.UTC(2020, 6)];

export function environment(runtime: TestRuntime): Kind {
  const variable = ([name, value]: [string, unknown]): State => ({
    label: `process.env${accessText(name)}`,
    text: () => render(value),
    identity: [value],
    restore: () => Reflect.set(runtime.environment, name, value),
    remove: () => delete runtime.environment[name],
  });
  const first = runtime.environment;
  const whole = (now: unknown): State => ({
    label: 'process.env',
    text: now === first ? 'the real one' : 'replaced by another object',
    identity: [now],
    restore: () => Reflect.set(runtime.process, 'env', now),
  });
  const capture = (): State[] => [
    ...Object.entries(runtime.environment)
      .filter(([name, value]) => value !== undefined && !OF_THE_RUN.test(name))
      .map(variable),
    whole(ownValue(runtime.process, 'env') ?? first),
  ];
  return { name: 'env', capture };
}

/** The zone that dates are in. It follows `TZ` only when that is assigned in the real environment. */
export function timeZone(): Kind {
  const { env } = process;
  const names = new Map<string, string>();
  const capture = (): State[] => {
    const offsets = SEASONS.map((time) => new Date(time).getTimezoneOffset());
    const zone = names.get(String(offsets)) ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
    names.set(String(offsets), zone);
    const wasSet = env.TZ !== undefined;
    const restore = (): void => {
      // Once `TZ` has been deleted, Bun no longer hears of assignments to it.
      if (process.versions.bun) {
        require('bun:jsc').setTimeZone(zone);
        return;
      }
      env.TZ = zone;
      if (!wasSet) delete env.TZ;
    };
    return [{ label: 'the time zone in effect', text: zone, restore }];
  };
  return { name: 'time-zone', capture };
}
