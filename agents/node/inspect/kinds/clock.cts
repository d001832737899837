// Every library fakes time by replacing the same few members, so together they count as one state.
import Module from 'node:module';
import timers from 'node:timers';
import { attempt } from '../attempt.cjs';
import { CLOCK_GLOBALS, CLOCK_LABEL, CLOCK_OF_PROCESS, TIMERS } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { descriptorOf, isObject, ownValue } from '../values/members.cjs';
import { keepProperty } from '../values/preserve.cjs';
import { Described } from '../values/render.cjs';
import { type Kind, listedKind, type Slot } from './kind.cjs';

/** A fake time this close to the real one is not shown, because it would differ in every process. */
const NEAR_MS = 30_000;

/** The clock of @sinonjs/fake-timers, which Jest and Vitest use too. */
interface FakeClock {
  now: number;
  timers?: Record<string, unknown> | Map<unknown, unknown>;
}

/** Bun fakes time inside the engine. */
interface BunClock {
  isFakeTimers?(): boolean;
  useRealTimers(): void;
  setSystemTime(time?: number): void;
}

export function clock({ global, process }: TestRuntime): Kind {
  const load = Module.createRequire(`${__dirname}/`);
  const bun = process.versions.bun ? (load('bun:test').jest as BunClock) : undefined;
  const owners: [object, string[]][] = [
    [global, CLOCK_GLOBALS],
    [process, CLOCK_OF_PROCESS],
    [timers, TIMERS],
    [load('node:timers/promises'), TIMERS],
  ];
  const members = owners.flatMap(([owner, keys]) => keys.map((key) => ({ owner, key, first: ownValue(owner, key) })));
  // Bun moves the time of the tests' realm only.
  const { now } = global.Date as DateConstructor;
  const startedAt = Date.now();
  const fakeClock = (): FakeClock | undefined =>
    members.map(({ owner, key }) => ownValue(ownValue(owner, key), 'clock')).find(isObject) as FakeClock | undefined;

  const replaced = (): string[] =>
    members.flatMap(({ owner, key, first }) => {
      const value = ownValue(owner, key);
      // A lazy getter, such as that of `performance`, turns into a value by itself.
      const faked = ownValue(value, 'clock') || (first !== undefined && value !== first && descriptorOf(owner, key));
      return faked ? key : [];
    });
  // Only the time of a known library is asked for: a test's own `Date.now` might count its calls.
  const shownTime = (): number | undefined => {
    const date = ownValue(global, 'Date');
    const known = ownValue(date, 'isMock') || /^(Mock|Fake)Date$/.test(String(ownValue(date, 'name')));
    return (
      fakeClock()?.now ??
      (known ? attempt('reading the fake clock', () => (date as DateConstructor).now()) : bun && now())
    );
  };
  const movedTime = (): number | undefined => {
    const time = shownTime();
    return time !== undefined && Math.abs(time - startedAt) > NEAR_MS ? time : undefined;
  };

  const slot: Slot = {
    read() {
      const time = movedTime();
      const names = [...new Set(replaced())];
      if (names.length === 0 && time === undefined && !bun?.isFakeTimers?.()) return new Described('off');
      const pending = fakeClock()?.timers ?? {};
      const count = typeof pending.size === 'number' ? pending.size : Object.keys(pending).length;
      const details = [
        time !== undefined && `at ${new Date(time).toJSON()}`,
        count > 0 && `with ${count} pending`,
        names.length > 0 && `(${names.slice(0, 3).join(', ')}${names.length > 3 ? ', …' : ''})`,
      ];
      return new Described(['on', ...details.filter(Boolean)].join(' '));
    },
    keep() {
      const restores = members.map(({ owner, key }) => keepProperty(owner, key));
      const fake = fakeClock();
      if (fake) restores.push(keepProperty(fake, 'now'));
      const time = movedTime();
      const wasReal = !bun?.isFakeTimers?.();
      return () => {
        for (const restore of restores) restore();
        if (wasReal) bun?.useRealTimers();
        bun?.setSystemTime(time);
      };
    },
  };
  return listedKind('clock', () => [{ key: '', label: CLOCK_LABEL, slot }]);
}
